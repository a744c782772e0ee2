package main

import (
	"encoding/json"
	"regexp"

	"github.com/argoproj/argo-workflows/v4/util/expr/env"
	"github.com/argoproj/argo-workflows/v4/util/template"
	"github.com/expr-lang/expr"
	"github.com/itchyny/gojq"
)

// substitute expands the tags of any JSON value, as the workflow controller does with a template.
func substitute(args struct {
	Value           json.RawMessage
	Values          map[string]string
	AllowUnresolved bool
}) (json.RawMessage, error) {
	// The controller works on Go's own serialisation, which escapes more than JavaScript's.
	source, err := json.Marshal(args.Value)
	if err != nil {
		return nil, err
	}
	text, err := template.Replace(quiet, string(source), args.Values, args.AllowUnresolved)
	return json.RawMessage(text), err
}

func evaluateExpr(args struct {
	Text   string
	Values map[string]any
}) (any, error) {
	scope := env.GetFuncMap(args.Values)
	program, err := expr.Compile(args.Text, expr.Env(scope))
	if err != nil {
		return nil, err
	}
	return expr.Run(program, scope)
}

func evaluateWhen(args struct{ Text string }) (bool, error) {
	return shouldExecute(args.Text)
}

// runJq gives the first output, or the error that a Sensor would hide.
func runJq(args struct {
	Program string
	Input   any
}) ([]any, error) {
	query, err := gojq.Parse(args.Program)
	if err != nil {
		return nil, err
	}
	value, found := query.Run(args.Input).Next()
	if err, failed := value.(error); failed {
		return nil, err
	} else if !found {
		return []any{}, nil
	}
	return []any{value}, nil
}

func matchRegexp(args struct{ Pattern, Text string }) (bool, error) {
	return regexp.MatchString(args.Pattern, args.Text)
}
