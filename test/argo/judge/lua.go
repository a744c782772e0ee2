package main

import (
	"context"
	"time"

	lua "github.com/yuin/gopher-lua"
)

// runLua runs a script as Argo CD runs a health check: the resource is the global `obj`, and the string and math
// libraries are missing unless the check asks for the open ones.
func runLua(args struct {
	Script   string
	Object   any
	OpenLibs bool
}) (any, error) {
	state := lua.NewState(lua.Options{SkipOpenLibs: !args.OpenLibs})
	defer state.Close()
	for _, open := range []lua.LGFunction{lua.OpenPackage, lua.OpenBase, lua.OpenTable} {
		state.Push(state.NewFunction(open))
		state.Call(0, 0)
	}
	deadline, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	state.SetContext(deadline)
	state.SetGlobal("obj", toLua(state, args.Object))
	if err := state.DoString(args.Script); err != nil {
		return nil, err
	}
	return fromLua(state.Get(-1)), nil
}

func toLua(state *lua.LState, value any) lua.LValue {
	switch v := value.(type) {
	case bool:
		return lua.LBool(v)
	case float64:
		return lua.LNumber(v)
	case string:
		return lua.LString(v)
	case []any:
		table := state.NewTable()
		for _, item := range v {
			table.Append(toLua(state, item))
		}
		return table
	case map[string]any:
		table := state.NewTable()
		for key, item := range v {
			table.RawSetString(key, toLua(state, item))
		}
		return table
	}
	return lua.LNil
}

func fromLua(value lua.LValue) any {
	switch v := value.(type) {
	case lua.LBool:
		return bool(v)
	case lua.LNumber:
		return float64(v)
	case lua.LString:
		return string(v)
	case *lua.LTable:
		list, fields := []any{}, map[string]any{}
		v.ForEach(func(key, item lua.LValue) {
			list = append(list, fromLua(item))
			fields[key.String()] = list[len(list)-1]
		})
		if v.Len() > 0 {
			return list
		}
		return fields
	}
	return nil
}
