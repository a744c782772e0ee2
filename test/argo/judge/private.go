package main

// Argo keeps a few of the deciding functions and fields private. Linking to them runs the real ones, where a rewrite
// here would only judge itself. The signatures must match the versions in go.mod.

import (
	"context"
	"reflect"
	"unsafe"

	events "github.com/argoproj/argo-events/pkg/apis/events/v1alpha1"
	_ "github.com/argoproj/argo-events/pkg/eventsources"
	"github.com/argoproj/argo-events/pkg/sensors"
	_ "github.com/argoproj/argo-workflows/v4/workflow/controller"
	cloudevents "github.com/cloudevents/sdk-go/v2"
)

//go:linkname dependencyExpression github.com/argoproj/argo-events/pkg/sensors.(*SensorContext).getDependencyExpression
func dependencyExpression(*sensors.SensorContext, context.Context, events.Trigger) (string, error)

//go:linkname toArgoEvent github.com/argoproj/argo-events/pkg/sensors.convertEvent
func toArgoEvent(cloudevents.Event) *events.Event

//go:linkname passesSourceFilter github.com/argoproj/argo-events/pkg/eventsources.filterEvent
func passesSourceFilter([]byte, *events.EventSourceFilter) (bool, error)

//go:linkname shouldExecute github.com/argoproj/argo-workflows/v4/workflow/controller.shouldExecute
func shouldExecute(string) (bool, error)

func setPrivate(structPointer any, name string, value any) {
	field := reflect.ValueOf(structPointer).Elem().FieldByName(name)
	reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Elem().Set(reflect.ValueOf(value))
}
