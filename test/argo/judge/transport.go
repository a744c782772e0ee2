package main

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"

	"golang.org/x/net/http/httpguts"
	"k8s.io/client-go/dynamic"
	"k8s.io/client-go/rest"
)

type request struct {
	Method  string            `json:"method"`
	URL     string            `json:"url"`
	Headers map[string]string `json:"headers"`
	Body    string            `json:"body"`
}

// transport answers HTTP requests in memory. Nothing leaves the process.
type transport func(*http.Request, string) (status int, body string)

func (answer transport) RoundTrip(r *http.Request) (*http.Response, error) {
	// Go's own transport checks this before it sends anything.
	for name, values := range r.Header {
		if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(values[0]) {
			return nil, fmt.Errorf("invalid header %q", name)
		}
	}
	if r.URL.Scheme != "http" && r.URL.Scheme != "https" {
		return nil, fmt.Errorf("unsupported protocol scheme %q", r.URL.Scheme)
	}
	var sent []byte
	if r.Body != nil {
		sent, _ = io.ReadAll(r.Body)
	}
	status, body := answer(r, string(sent))
	header := http.Header{"Content-Type": {"application/json"}}
	return &http.Response{StatusCode: status, Header: header, Body: io.NopCloser(strings.NewReader(body))}, nil
}

func recorder(extraHeaders map[string]string, into **request) transport {
	return func(r *http.Request, body string) (int, string) {
		headers := map[string]string{}
		for name, values := range r.Header {
			headers[name] = values[0]
		}
		if r.Host != r.URL.Host {
			headers["Host"] = r.Host
		}
		maps.Copy(headers, extraHeaders)
		*into = &request{r.Method, r.URL.String(), headers, body}
		return http.StatusNoContent, ""
	}
}

// emptyCluster holds no object and accepts any.
var emptyCluster = dynamic.NewForConfigOrDie(&rest.Config{
	Host: "http://cluster.invalid",
	QPS:  -1,
	Transport: transport(func(r *http.Request, body string) (int, string) {
		if r.Method == http.MethodPost {
			return http.StatusCreated, body
		}
		return http.StatusNotFound, `{"kind":"Status","apiVersion":"v1","status":"Failure","reason":"NotFound","code":404}`
	}),
})
