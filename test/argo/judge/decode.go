package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	events "github.com/argoproj/argo-events/pkg/apis/events/v1alpha1"
	workflows "github.com/argoproj/argo-workflows/v4/pkg/apis/workflow/v1alpha1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	streams "k8s.io/apimachinery/pkg/util/yaml"
	"k8s.io/client-go/kubernetes/scheme"
	strictjson "sigs.k8s.io/json"
	"sigs.k8s.io/yaml"
)

func init() {
	if err := errors.Join(events.AddToScheme(scheme.Scheme), workflows.AddToScheme(scheme.Scheme)); err != nil {
		panic(err)
	}
}

// document is one object as JSON. A doubled key leaves the JSON usable and is a strict error.
type document struct {
	json        []byte
	err, strict error
}

func splitYAML(text string) []document {
	documents := []document{}
	reader := streams.NewYAMLReader(bufio.NewReader(strings.NewReader(text)))
	for {
		source, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return documents
		} else if err != nil {
			return append(documents, document{err: err})
		}
		var next document
		if next.json, next.strict = yaml.YAMLToJSONStrict(source); next.strict != nil {
			next.json, next.err = yaml.YAMLToJSON(source)
		}
		if string(next.json) != "null" {
			documents = append(documents, next)
		}
	}
}

// documentsOf takes objects, and strings that hold YAML.
func documentsOf(inputs []json.RawMessage) (documents []document) {
	for _, input := range inputs {
		var text string
		if input[0] == '"' && json.Unmarshal(input, &text) == nil {
			documents = append(documents, splitYAML(text)...)
		} else {
			documents = append(documents, document{json: input})
		}
	}
	return documents
}

func parse(args struct {
	Text   string
	Strict bool
}) ([]json.RawMessage, error) {
	values := []json.RawMessage{}
	for _, next := range splitYAML(args.Text) {
		if next.err != nil {
			return nil, next.err
		} else if args.Strict && next.strict != nil {
			return nil, next.strict
		}
		values = append(values, next.json)
	}
	return values, nil
}

// decode gives the typed object, even beside an error that only strict decoding raises.
func (d document) decode() (object runtime.Object, err error) {
	if d.err != nil {
		return nil, d.err
	}
	err = guarded(func() error {
		var kind meta.TypeMeta
		if err := strictjson.UnmarshalCaseSensitivePreserveInts(d.json, &kind); err != nil {
			return err
		}
		empty, err := scheme.Scheme.New(kind.GroupVersionKind())
		if err != nil {
			return err
		}
		strict, err := strictjson.UnmarshalStrict(d.json, empty)
		if err != nil {
			return err
		}
		object = empty
		return errors.Join(append(strict, d.strict)...)
	})
	return object, err
}

// size is the length of the JSON that the controller hands to the pod, before base64.
func size(args struct{ Object json.RawMessage }) (int, error) {
	object, err := document{json: args.Object}.decode()
	switch o := object.(type) {
	case *events.Sensor:
		object = &events.Sensor{ObjectMeta: meta.ObjectMeta{Namespace: o.Namespace, Name: o.Name}, Spec: o.Spec}
	case *events.EventSource:
		object = &events.EventSource{ObjectMeta: meta.ObjectMeta{Namespace: o.Namespace, Name: o.Name}, Spec: o.Spec}
	default:
		return 0, errors.Join(fmt.Errorf("not a Sensor or an EventSource"), err)
	}
	bytes, err := json.Marshal(object)
	return len(bytes), err
}
