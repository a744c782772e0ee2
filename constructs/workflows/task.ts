import { describing } from '../core/problems.js';
import { didYouMean } from '../text/nearest.js';
import { ArtifactRef } from './artifacts.js';
import { member, parameterLiteral, parameterValue } from './literals.js';
import { expressionOf, Ref, render, type Source, sourcesOf, type Value, type Wire } from './ref.js';
import type { OutputInfo, Results } from './runnable.js';
import type { Schema } from './schemas.js';
import { FAILED, FINISHED, type TaskNode } from './task-node.js';

export type TaskStatus = 'Succeeded' | 'Failed' | 'Error' | 'Skipped' | 'Omitted';

/** A task's outputs, as its readers see them. */
export type TaskOutputs<O> = { readonly [K in keyof O]: O[K] extends Ref<infer T> ? OutputRef<T> : ArtifactRef };

/** A loop's outputs: a list for each parameter. Argo lists numbers and booleans as strings. */
export type LoopOutputs<O> = {
  readonly [K in keyof O as O[K] extends Ref<unknown> ? K : never]: O[K] extends Ref<infer T>
    ? Ref<(T extends object | string ? T : string)[]>
    : never;
};

/** Something for a task to wait for: another task's `succeeded`, `failed` or `finished`. */
export class TaskResult {
  constructor(
    /** @internal */
    readonly source: Source & { readonly task: TaskNode },
    /** @internal */
    readonly results: number,
  ) {}
}

/**
 * An output where the task succeeded, and the fallback otherwise. What Argo does with a missing output differs by
 * version, from an empty string to waiting for ever. Behind `get` it does not look before the status is known.
 */
function guarded(task: TaskNode, name: string, fallback: unknown, sources: Source[], schema?: Schema): Wire {
  const of = `tasks${member(task.name)}`;
  const output = `get(${of}, 'outputs').parameters${member(name)}`;
  const choice = `${of}.status == 'Succeeded' ? ${output} : ${expressionOf(fallback)}`;
  return { parts: [{ tag: `=${choice}` }], expression: `(${choice})`, schema, sources };
}

/** A task's output parameter. Whatever reads it waits for that task, and runs only if it succeeded. */
export class OutputRef<out T> extends Ref<T> {
  constructor(
    private readonly source: Source & { readonly task: TaskNode },
    private readonly name: string,
    schema?: Schema,
  ) {
    super({
      parts: [{ tag: `tasks.${source.task.name}.outputs.parameters.${name}` }],
      expression: `tasks${member(source.task.name)}.outputs.parameters${member(name)}`,
      schema,
      sources: [source],
    });
  }

  /** The output, or `fallback` if the task did not run. The reader then runs in either case. */
  orElse<U = T>(fallback: Value<U>): Ref<T | U> {
    describing('a fallback', () =>
      fallback instanceof Ref ? render(fallback, parameterLiteral) : parameterValue(fallback),
    );
    const others = sourcesOf(fallback).map((source) =>
      source.need === 'success' && source.task?.optional
        ? { ...source, problem: `falls back on "${source.task.name}", which may not run either. Add .orElse(…) to it.` }
        : source,
    );
    const sources = [{ ...this.source, need: 'no-failure' as const }, ...others];
    return new Ref(guarded(this.source.task, this.name, fallback, sources, this.wire.schema));
  }
}

function outputOf(scope: object, task: TaskNode, name: string, info: OutputInfo): Ref<unknown> | ArtifactRef {
  const source = { scope, task, need: 'success' as const };
  if (!task.loop) {
    if (!info.artifact) return new OutputRef(source, name, info.schema);
    return new ArtifactRef({ from: `{{tasks.${task.name}.outputs.artifacts.${name}}}` }, [source], !!info.optional);
  }
  const problem = info.artifact
    ? `reads an artifact of the loop "${task.name}", but Argo collects only parameters. Use a workspace.`
    : task.conditional
      ? `reads the loop "${task.name}", whose \`when\` may skip every turn, and Argo then has no list to give. ` +
        'Put the loop in a Dag, and the condition on that.'
      : undefined;
  return new Ref(guarded(task, name, '[]', [{ ...source, problem }]));
}

/** JavaScript callers and loosely typed DAGs can ask for any name. The task that reads it then reports the mistake. */
function outputsOf(scope: object, task: TaskNode): Results {
  const known = task.callee.definition.outputs();
  const outputs: Record<string, Results[string]> = {};
  for (const [name, info] of known) outputs[name] = outputOf(scope, task, name, info);
  return new Proxy(outputs, {
    get(target, name) {
      if (typeof name === 'symbol' || name in target) return Reflect.get(target, name);
      const has = known.size === 0 ? 'none' : `only ${Array.from(known.keys(), (key) => `"${key}"`).join(', ')}`;
      const problem = `reads output "${name}" of "${task.name}", which has ${has}.${didYouMean(name, known.keys())}`;
      return new OutputRef({ scope, task, problem }, name);
    },
  });
}

/** One run of a step, Dag or WorkflowTemplate in a DAG. */
export class Task<Outputs = TaskOutputs<Results>> {
  private known: Results | undefined;

  constructor(
    /** @internal */
    readonly source: Source & { readonly task: TaskNode },
  ) {}

  get name(): string {
    return this.source.task.name;
  }

  get outputs(): Outputs {
    return (this.known ??= outputsOf(this.source.scope, this.source.task)) as Outputs;
  }

  /** How the task ended. Its reader runs whatever that was, unless its `after` says otherwise. */
  get status(): Ref<TaskStatus> {
    const parts = [{ tag: `tasks.${this.name}.status` }];
    const sources = [{ ...this.source, need: 'nothing' as const }];
    return new Ref({ parts, expression: `tasks${member(this.name)}.status`, sources });
  }

  /** For `after`: the task ran and succeeded. The task itself, in `after`, also lets a skip pass. */
  get succeeded(): TaskResult {
    return new TaskResult(this.source, this.source.task.success);
  }

  /** For `after`: its command failed, or Argo could not run it. */
  get failed(): TaskResult {
    return new TaskResult(this.source, FAILED);
  }

  /** For `after`: any result, even that it never ran. */
  get finished(): TaskResult {
    return new TaskResult(this.source, FINISHED);
  }
}
