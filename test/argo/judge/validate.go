package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	events "github.com/argoproj/argo-events/pkg/apis/events/v1alpha1"
	"github.com/argoproj/argo-events/pkg/reconciler/eventbus"
	"github.com/argoproj/argo-events/pkg/reconciler/eventsource"
	"github.com/argoproj/argo-events/pkg/reconciler/sensor"
	eventslog "github.com/argoproj/argo-events/pkg/shared/logging"
	workflows "github.com/argoproj/argo-workflows/v4/pkg/apis/workflow/v1alpha1"
	"github.com/argoproj/argo-workflows/v4/util/logging"
	"github.com/argoproj/argo-workflows/v4/workflow/validate"
	"go.uber.org/zap"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
)

var silent = zap.NewNop().Sugar()

// Each Argo project looks for its own logger in the context.
var quiet = eventslog.WithLogger(
	logging.WithLogger(context.Background(), logging.NewSlogLoggerCustom(logging.Error, logging.Text, io.Discard)),
	silent,
)

type verdict struct {
	Kind  string `json:"kind"`
	Name  string `json:"name"`
	Ok    bool   `json:"ok"`
	Stage string `json:"stage,omitempty"`
	Error string `json:"error,omitempty"`
}

type named[T any] interface {
	meta.Object
	DeepCopy() T
}

// finder resolves references within a set. An object that names no namespace is in all of them.
type finder[T named[T]] struct {
	set       []runtime.Object
	namespace string
}

func (f finder[T]) Get(_ context.Context, name string) (none T, err error) {
	for _, object := range f.set {
		if o, ok := object.(T); ok && o.GetName() == name {
			if f.namespace == "" || o.GetNamespace() == "" || o.GetNamespace() == f.namespace {
				return o.DeepCopy(), nil
			}
		}
	}
	return none, fmt.Errorf("%q not found", name)
}

func validateOne(object runtime.Object, set []runtime.Object, options validate.ValidateOpts) error {
	var namespace string
	if o, ok := object.(meta.Object); ok {
		namespace = o.GetNamespace()
	}
	templates := finder[*workflows.WorkflowTemplate]{set, namespace}
	clusterTemplates := finder[*workflows.ClusterWorkflowTemplate]{set, ""}

	switch o := object.DeepCopyObject().(type) {
	case *workflows.Workflow:
		return validate.ValidateWorkflow(quiet, templates, clusterTemplates, o, nil, options)
	case *workflows.WorkflowTemplate:
		return validate.ValidateWorkflowTemplate(quiet, templates, clusterTemplates, o, nil, options)
	case *workflows.ClusterWorkflowTemplate:
		return validate.ValidateClusterWorkflowTemplate(quiet, templates, clusterTemplates, o, nil, options)
	case *workflows.CronWorkflow:
		return validate.ValidateCronWorkflow(quiet, templates, clusterTemplates, o, nil)
	case *events.EventBus:
		return eventbus.ValidateEventBus(o)
	case *events.EventSource:
		return eventsource.ValidateEventSource(o)
	case *events.Sensor:
		name := o.Spec.EventBusName
		if name == "" {
			name = "default"
		}
		bus, err := finder[*events.EventBus]{set, namespace}.Get(quiet, name)
		if err != nil {
			bus = &events.EventBus{Spec: events.EventBusSpec{JetStream: &events.JetStreamBus{}}}
		}
		return sensor.ValidateSensor(o, bus)
	}
	return nil
}

func validateAll(args struct {
	Objects, Context []json.RawMessage
	Lint, Submit     bool
}) ([]verdict, error) {
	documents := documentsOf(args.Objects)
	verdicts := make([]verdict, len(documents))
	set := make([]runtime.Object, len(documents))
	for i, next := range documents {
		var head meta.PartialObjectMetadata
		_ = json.Unmarshal(next.json, &head) // Only to label the verdict.
		verdicts[i] = verdict{Kind: head.Kind, Name: head.Name}
		if head.Name == "" {
			verdicts[i].Name = head.GenerateName
		}
		var err error
		if set[i], err = next.decode(); runtime.IsNotRegisteredError(err) {
			verdicts[i].Stage, verdicts[i].Error = "kind", err.Error()
		} else if err != nil {
			verdicts[i].Stage, verdicts[i].Error = "decode", err.Error()
		}
	}
	for _, next := range documentsOf(args.Context) {
		object, _ := next.decode()
		set = append(set, object)
	}

	options := validate.ValidateOpts{Lint: args.Lint, Submit: args.Submit}
	for i := range verdicts {
		if verdicts[i].Stage != "" {
			continue
		}
		if err := guarded(func() error { return validateOne(set[i], set, options) }); err != nil {
			verdicts[i].Stage, verdicts[i].Error = "validate", err.Error()
		} else {
			verdicts[i].Ok = true
		}
	}
	return verdicts, nil
}
