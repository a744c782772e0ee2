// The judge answers questions about Argo with Argo's own code. It reads one JSON request per line on stdin and writes
// one JSON answer per line, in the same order. ../judge.ts is its client and describes each operation.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

type operation func(args json.RawMessage) (any, error)

var operations = map[string]operation{
	"parse":      typed(parse),
	"validate":   typed(validateAll),
	"size":       typed(size),
	"receive":    typed(receive),
	"load":       typed(load),
	"deliver":    typed(deliver),
	"cost":       typed(cost),
	"substitute": typed(substitute),
	"expr":       typed(evaluateExpr),
	"when":       typed(evaluateWhen),
	"jq":         typed(runJq),
	"regexp":     typed(matchRegexp),
	"lua":        typed(runLua),
}

func typed[Args, Result any](run func(Args) (Result, error)) operation {
	return func(raw json.RawMessage) (any, error) {
		var args Args
		if err := json.Unmarshal(raw, &args); err != nil {
			return nil, err
		}
		return run(args)
	}
}

// guarded turns a panic, which would end the real program, into an error that starts with "panic:".
func guarded(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return run()
}

func message(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func answer(name string, args json.RawMessage) []byte {
	var line []byte
	err := guarded(func() error {
		run, known := operations[name]
		if !known {
			return fmt.Errorf("no operation %q", name)
		}
		result, err := run(args)
		if err == nil {
			line, err = json.Marshal(map[string]any{"result": result})
		}
		return err
	})
	if err != nil {
		line, _ = json.Marshal(map[string]string{"error": err.Error()})
	}
	return append(line, '\n')
}

func main() {
	// Argo prints notes to stdout, where they would mix with the answers.
	answers := os.Stdout
	os.Stdout = os.Stderr

	requests := json.NewDecoder(os.Stdin)
	for {
		var request struct {
			Op   string
			Args json.RawMessage
		}
		if err := requests.Decode(&request); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			panic(err)
		}
		if _, err := answers.Write(answer(request.Op, request.Args)); err != nil {
			return
		}
	}
}
