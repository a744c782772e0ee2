package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/Knetic/govaluate"
	events "github.com/argoproj/argo-events/pkg/apis/events/v1alpha1"
	"github.com/argoproj/argo-events/pkg/sensors"
	"github.com/argoproj/argo-events/pkg/sensors/dependencies"
	cloudevents "github.com/cloudevents/sdk-go/v2"
)

type event struct {
	Source string `json:"source"`
	Name   string `json:"name"`
	Type   string `json:"type"`
	ID     string `json:"id,omitempty"`
	Time   string `json:"time,omitempty"`
	Text   string `json:"text"`
}

type dependencyResult struct {
	Sensor string          `json:"sensor"`
	Name   string          `json:"name"`
	Passed bool            `json:"passed"`
	Data   json.RawMessage `json:"data,omitempty"`
	Error  string          `json:"error,omitempty"`
	event  *events.Event
}

type delivery struct {
	Dependencies []dependencyResult `json:"dependencies"`
	Triggers     []triggerResult    `json:"triggers"`
}

// subscription is one trigger on the bus, with the events that wait for the rest of its condition.
type subscription struct {
	trigger   events.Trigger
	condition *govaluate.EvaluableExpression
	waiting   map[string]*events.Event
}

type loadedSensor struct {
	*events.Sensor
	context       *sensors.SensorContext
	dependencies  map[string]events.EventDependency
	subscriptions []*subscription
}

type deafTrigger struct {
	Sensor string `json:"sensor"`
	Name   string `json:"name"`
	Error  string `json:"error"`
}

var sets = map[int][]loadedSensor{}

func (s loadedSensor) subscribe(trigger events.Trigger) (*subscription, error) {
	text, err := dependencyExpression(s.context, quiet, trigger)
	if err != nil {
		return nil, err
	}
	condition, err := govaluate.NewEvaluableExpression(strings.ReplaceAll(text, "-", `\-`))
	if err != nil {
		return nil, err
	}
	for _, name := range condition.Vars() {
		if _, known := s.dependencies[name]; !known {
			return nil, fmt.Errorf("no dependency %s", name)
		}
	}
	return &subscription{trigger, condition, map[string]*events.Event{}}, nil
}

// load keeps Sensors under a number, and reports the triggers that would never subscribe.
func load(args struct {
	Set     int
	Sensors []*events.Sensor
}) ([]deafTrigger, error) {
	deaf := []deafTrigger{}
	for _, sensor := range args.Sensors {
		loaded := loadedSensor{Sensor: sensor, dependencies: map[string]events.EventDependency{}}
		loaded.context = sensors.NewSensorContext(nil, emptyCluster, sensor, nil, "", "", counters)
		for _, dependency := range sensor.Spec.Dependencies {
			loaded.dependencies[dependency.Name] = dependency
		}
		for _, trigger := range sensor.Spec.Triggers {
			if next, err := loaded.subscribe(trigger); err != nil {
				deaf = append(deaf, deafTrigger{sensor.Name, trigger.Template.Name, err.Error()})
			} else {
				loaded.subscriptions = append(loaded.subscriptions, next)
			}
		}
		sets[args.Set] = append(sets[args.Set], loaded)
	}
	return deaf, nil
}

func (e event) cloudEvent() (cloudevents.Event, error) {
	result := cloudevents.NewEvent()
	result.SetID(e.ID)
	result.SetType(e.Type)
	result.SetSource(e.Source)
	result.SetSubject(e.Name)
	at, err := time.Parse(time.RFC3339, e.Time)
	if err != nil {
		return result, err
	}
	result.SetTime(at)
	return result, result.SetData(cloudevents.ApplicationJSON, []byte(e.Text))
}

// offered names the dependencies of a trigger that listen for the event.
func (s loadedSensor) offered(to *subscription, e cloudevents.Event) (names []string) {
	for _, name := range to.condition.Vars() {
		dependency := s.dependencies[name]
		if dependency.EventSourceName == e.Source() && dependency.EventName == e.Subject() && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (s loadedSensor) evaluate(name string, e cloudevents.Event) dependencyResult {
	dependency := s.dependencies[name]
	result := dependencyResult{Sensor: s.Name, Name: name}
	result.Error = message(guarded(func() error {
		transformed, err := dependencies.ApplyTransform(&e, dependency.Transform)
		if err != nil {
			return err
		}
		result.event = toArgoEvent(*transformed)
		result.Data = result.event.Data
		result.Passed, err = dependencies.Filter(result.event, dependency.Filters, dependency.FiltersLogicalOperator)
		return err
	}))
	return result
}

// accept returns the events to fire with, or nil while the condition waits for more.
func (s *subscription) accept(name string, e *events.Event) map[string]*events.Event {
	s.waiting[name] = e
	present := map[string]any{}
	for _, name := range s.condition.Vars() {
		present[name] = s.waiting[name] != nil
	}
	if met, _ := s.condition.Evaluate(present); met != true {
		return nil
	}
	defer clear(s.waiting)
	return maps.Clone(s.waiting)
}

func deliver(args struct {
	Set   int
	Event event
}) (delivery, error) {
	result := delivery{[]dependencyResult{}, []triggerResult{}}
	e, err := args.Event.cloudEvent()
	if err != nil {
		return result, err
	}
	for _, sensor := range sets[args.Set] {
		// A real sensor repeats the transform for each trigger, with the same outcome.
		seen := map[string]dependencyResult{}
		for _, subscriber := range sensor.subscriptions {
			for _, name := range sensor.offered(subscriber, e) {
				if _, done := seen[name]; !done {
					seen[name] = sensor.evaluate(name, e)
					result.Dependencies = append(result.Dependencies, seen[name])
				}
				if !seen[name].Passed {
					continue
				}
				if ready := subscriber.accept(name, seen[name].event); ready != nil {
					result.Triggers = append(result.Triggers, sensor.fire(subscriber.trigger, ready))
				}
			}
		}
	}
	return result, nil
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// cost measures what the sensors spend on deciding: for each trigger and dependency, as on the bus, one decoding of
// the message, one transform and one filter.
func cost(args struct {
	Set, Rounds int
	Event       event
}) (map[string]float64, error) {
	e, err := args.Event.cloudEvent()
	if err != nil {
		return nil, err
	}
	wire, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	evaluations, start := 0, cpuTime()
	for range args.Rounds {
		for _, sensor := range sets[args.Set] {
			for _, subscriber := range sensor.subscriptions {
				for _, name := range sensor.offered(subscriber, e) {
					var received cloudevents.Event
					if err := json.Unmarshal(wire, &received); err != nil {
						return nil, err
					}
					sensor.evaluate(name, received)
					evaluations++
				}
			}
		}
	}
	rounds := float64(args.Rounds)
	return map[string]float64{
		"cpuMs":       (cpuTime() - start).Seconds() * 1000 / rounds,
		"evaluations": float64(evaluations) / rounds,
	}, nil
}
