package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"

	events "github.com/argoproj/argo-events/pkg/apis/events/v1alpha1"
	routes "github.com/argoproj/argo-events/pkg/eventsources/common/webhook"
	"github.com/argoproj/argo-events/pkg/eventsources/sources/github"
	"github.com/argoproj/argo-events/pkg/eventsources/sources/webhook"
	"github.com/argoproj/argo-events/pkg/metrics"
)

var counters = metrics.NewMetrics("judge")

type reception struct {
	Status int    `json:"status"`
	Body   string `json:"body"`
	Event  *event `json:"event,omitempty"`
}

// receive hands a request to the handler of a github or webhook event. No port is opened. The bearer check, which
// reads a mounted Secret before the handler runs, is not part of it.
func receive(args struct {
	Source                    events.EventSource
	Name, Secret, Method, URL string
	Headers                   map[string]string
	Body                      json.RawMessage
}) (result reception, err error) {
	var router routes.Router
	var filter *events.EventSourceFilter
	published := event{Source: args.Source.Name, Name: args.Name}
	route := routes.NewRoute(nil, silent, args.Source.Name, args.Name, counters)
	route.Active = true
	if spec, ok := args.Source.Spec.Github[args.Name]; ok {
		router, route.Context, filter, published.Type = &github.Router{}, spec.Webhook, spec.Filter, "github"
		setPrivate(router, "githubEventSource", &spec)
		setPrivate(router, "hookSecret", args.Secret)
	} else if spec, ok := args.Source.Spec.Webhook[args.Name]; ok {
		router, route.Context, filter, published.Type = &webhook.Router{}, &spec.WebhookContext, spec.Filter, "webhook"
	} else {
		return result, errors.New("no github or webhook event has that name")
	}
	setPrivate(router, "route", route)

	var body []byte
	if err := json.Unmarshal(args.Body, &body); err != nil {
		return result, err
	}
	request := httptest.NewRequest(args.Method, args.URL, bytes.NewReader(body))
	request.Header = http.Header{}
	for name, value := range args.Headers {
		request.Header.Add(name, value)
	}

	defer close(route.DispatchChan)
	go func() {
		for dispatch := range route.DispatchChan {
			published.Text = string(dispatch.Data)
			dispatch.SuccessChan <- true
		}
	}()
	response := httptest.NewRecorder()
	router.HandleRoute(response, request)

	result = reception{Status: response.Code, Body: response.Body.String()}
	passes := published.Text != ""
	if passes && filter != nil {
		passes, _ = passesSourceFilter([]byte(published.Text), filter)
	}
	if passes {
		result.Event = &published
	}
	return result, nil
}
