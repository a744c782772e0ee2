package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os/exec"
	"slices"

	events "github.com/argoproj/argo-events/pkg/apis/events/v1alpha1"
	"github.com/argoproj/argo-events/pkg/sensors/triggers"
	httptrigger "github.com/argoproj/argo-events/pkg/sensors/triggers/http"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
)

type triggerResult struct {
	Sensor       string                     `json:"sensor"`
	Name         string                     `json:"name"`
	Kind         string                     `json:"kind"`
	Dependencies []string                   `json:"dependencies"`
	Operation    string                     `json:"operation,omitempty"`
	Object       map[string]any             `json:"object,omitempty"`
	Request      *request                   `json:"request,omitempty"`
	Log          map[string]json.RawMessage `json:"log,omitempty"`
	Error        string                     `json:"error,omitempty"`
	DeadLetter   *triggerResult             `json:"deadLetter,omitempty"`
}

var errCaptured = errors.New("captured")

// fire runs a trigger up to the point where it leaves the process, and its dlqTrigger as if it had failed.
func (s loadedSensor) fire(trigger events.Trigger, ready map[string]*events.Event) triggerResult {
	result := triggerResult{Sensor: s.Name, Kind: "other", Dependencies: slices.Sorted(maps.Keys(ready))}
	result.Error = message(guarded(func() error { return s.execute(trigger.DeepCopy(), ready, &result) }))
	if trigger.DlqTrigger != nil {
		dead := *trigger.DlqTrigger
		dead.DlqTrigger = nil
		letter := s.fire(dead, ready)
		result.DeadLetter = &letter
	}
	return result
}

func (s loadedSensor) execute(trigger *events.Trigger, ready map[string]*events.Event, result *triggerResult) error {
	result.Name = trigger.Template.Name
	paramsErr := triggers.ApplyTemplateParameters(ready, trigger)
	template := trigger.Template
	result.Name = template.Name

	var source *events.ArtifactLocation
	switch {
	case template.K8s != nil:
		result.Kind, result.Operation, source = "k8s", cmp.Or(string(template.K8s.Operation), "create"), template.K8s.Source
	case template.ArgoWorkflow != nil:
		spec := template.ArgoWorkflow
		result.Kind, result.Operation, source = "argoWorkflow", cmp.Or(string(spec.Operation), "submit"), spec.Source
	case template.HTTP != nil:
		result.Kind, template.HTTP.TLS = "http", nil
	case template.Log != nil && onlyLogs(*template):
		result.Kind = "log"
	default:
		return paramsErr
	}
	if paramsErr != nil {
		return paramsErr
	}
	if source != nil && (source.S3 != nil || source.Inline == nil && (source.File != nil || source.URL != nil ||
		source.Git != nil || source.Configmap != nil)) {
		return errors.New("the judge reads only inline and resource sources")
	}

	implementation := s.context.GetTrigger(quiet, trigger)
	resource, err := implementation.FetchResource(quiet)
	if err != nil {
		return err
	}
	if resource, err = implementation.ApplyResourceParameters(ready, resource); err != nil {
		return err
	}

	switch result.Kind {
	case "log":
		result.Log = map[string]json.RawMessage{}
		for name, e := range ready {
			result.Log[name] = e.Data
		}
	case "http":
		spec := resource.(*events.HTTPTrigger)
		secrets := takeSecrets(spec)
		implementation.(*httptrigger.HTTPTrigger).Client = &http.Client{Transport: recorder(secrets, &result.Request)}
	case "argoWorkflow":
		setPrivate(implementation, "cmdRunner", func(command *exec.Cmd) error {
			resource.(*unstructured.Unstructured).SetNamespace(command.Args[2]) // argo -n NAMESPACE …
			return errCaptured
		})
	}
	if _, err = implementation.Execute(quiet, ready, resource); err != nil && !errors.Is(err, errCaptured) {
		return err
	}
	if object, ok := resource.(*unstructured.Unstructured); ok {
		// The clock would make two runs differ.
		unstructured.RemoveNestedField(object.Object, "metadata", "labels", "events.argoproj.io/action-timestamp")
		result.Object = object.Object
	}
	return nil
}

// onlyLogs is false when another trigger type, which Argo would prefer or which opens a connection, is set too.
func onlyLogs(t events.TriggerTemplate) bool {
	return t.AWSLambda == nil && t.AzureEventHubs == nil && t.AzureServiceBus == nil && t.Kafka == nil &&
		t.Pulsar == nil && t.NATS == nil && t.Slack == nil && t.OpenWhisk == nil && t.CustomTrigger == nil
}

// takeSecrets removes the headers that Argo would read from mounted files, and returns placeholders for them.
func takeSecrets(spec *events.HTTPTrigger) map[string]string {
	headers := map[string]string{}
	for _, header := range spec.SecureHeaders {
		if ref := header.ValueFrom.SecretKeyRef; ref != nil {
			headers[header.Name] = fmt.Sprintf("<secret %s/%s>", ref.Name, ref.Key)
		} else {
			ref := header.ValueFrom.ConfigMapKeyRef
			headers[header.Name] = fmt.Sprintf("<configmap %s/%s>", ref.Name, ref.Key)
		}
	}
	if spec.BasicAuth != nil {
		headers["Authorization"] = "<basic auth>"
	}
	spec.SecureHeaders, spec.BasicAuth = nil, nil
	return headers
}
