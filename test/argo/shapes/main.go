// Prints, as JSON, the fields that Go's decoder accepts in each of Argo's kinds. scripts/generate-api.ts reads it.
package main

import (
	"encoding/json"
	"log"
	"os"
	"reflect"
	"strings"

	ev "github.com/argoproj/argo-events/pkg/apis/events/v1alpha1"
	wf "github.com/argoproj/argo-workflows/v4/pkg/apis/workflow/v1alpha1"
)

// Types that decode themselves, so that their Go fields say nothing about their JSON.
var custom = map[string]string{
	"k8s.Duration":     "duration",
	"k8s.FieldsV1":     "json",
	"k8s.IntOrString":  "intOrString",
	"k8s.MicroTime":    "time",
	"k8s.Quantity":     "quantity",
	"k8s.Time":         "time",
	"wf.Amount":        "amount",
	"wf.AnyString":     "scalar",
	"wf.Item":          "json",
	"wf.Object":        "json",
	"wf.Plugin":        "plugin",
	"ev.Amount":        "amount",
	"ev.Int64OrString": "int64OrString",
	"ev.K8SResource":   "json",
}

var (
	shapes      = map[string]map[string]string{}
	origins     = map[string]reflect.Type{}
	unmarshaler = reflect.TypeFor[json.Unmarshaler]()
)

func nameOf(t reflect.Type) string {
	switch path := t.PkgPath(); {
	case strings.Contains(path, "/argo-workflows/"):
		return "wf." + t.Name()
	case strings.Contains(path, "/argo-events/"):
		return "ev." + t.Name()
	case strings.HasPrefix(path, "k8s.io/"):
		return "k8s." + t.Name()
	}
	return t.String()
}

func shapeOf(t reflect.Type) string {
	if t.Kind() == reflect.Pointer {
		return shapeOf(t.Elem())
	}
	name := nameOf(t)
	if shape, ok := custom[name]; ok {
		return shape
	}
	if t == reflect.TypeFor[wf.ParallelSteps]() {
		return shapeOf(t.Field(0).Type)
	}
	if reflect.PointerTo(t).Implements(unmarshaler) {
		log.Fatalf("%s decodes itself: add it to the custom table", name)
	}
	switch t.Kind() {
	case reflect.Slice:
		if t.Elem().Kind() == reflect.Uint8 {
			return "base64"
		}
		return "[]" + shapeOf(t.Elem())
	case reflect.Map:
		return "{}" + shapeOf(t.Elem())
	case reflect.Int:
		return "int64"
	case reflect.Struct:
		if seen, ok := origins[name]; !ok {
			origins[name] = t
			shapes[name] = map[string]string{}
			addFields(shapes[name], t)
		} else if seen != t {
			log.Fatalf("two types are named %s", name)
		}
		return name
	}
	return t.Kind().String()
}

func addFields(fields map[string]string, t reflect.Type) {
	var embedded []reflect.Type
	for field := range t.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if key == "-" || !field.IsExported() {
			continue
		}
		if key == "" && field.Anonymous {
			embedded = append(embedded, field.Type)
			continue
		}
		if key == "" {
			key = field.Name
		}
		// An outer field hides an embedded one of the same name.
		if _, hidden := fields[key]; !hidden {
			fields[key] = shapeOf(field.Type)
		}
	}
	for _, inner := range embedded {
		addFields(fields, inner)
	}
}

func main() {
	for _, kind := range []any{
		wf.Workflow{}, wf.WorkflowTemplate{}, wf.ClusterWorkflowTemplate{}, wf.CronWorkflow{}, wf.WorkflowEventBinding{},
		ev.EventBus{}, ev.EventSource{}, ev.Sensor{},
	} {
		shapeOf(reflect.TypeOf(kind))
	}
	if err := json.NewEncoder(os.Stdout).Encode(shapes); err != nil {
		log.Fatal(err)
	}
}
