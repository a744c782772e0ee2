import { randomUUID } from 'node:crypto';
import type { wf } from '../../../constructs/api/index.js';
import { dependsTerms, evaluateDepends, parseDepends } from '../../../constructs/checks/syntax/depends.js';
import { findTags } from '../../../constructs/checks/syntax/tags.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import { didYouMean } from '../../../constructs/text/nearest.js';
import { Failure, type Call, type RunContext } from './context.js';
import { isFailure, type RunNode } from './model.js';
import { evaluateExpr, prefixed, substitute, written, type Scope } from './substitute.js';
import { checkTemplate, Unsupported } from './support.js';
import { artifactFrom, runTask, type Surroundings } from './task.js';

interface Planned {
  readonly spec: wf.DAGTask;
  readonly depends: string;
  readonly needs: readonly string[];
}

interface Task extends Planned {
  readonly node: RunNode;
  rounds: readonly RunNode[];
}

/** The older `dependencies` list, as the `depends` that it stands for. */
function dependsOf({ depends, dependencies = [] }: wf.DAGTask, all: readonly wf.DAGTask[]): string {
  const term = (name: string): string => {
    const { failed, error } = all.find((task) => task.name === name)?.continueOn ?? {};
    return `(${[name, failed && `${name}.Failed`, error && `${name}.Errored`].filter(Boolean).join(' || ')})`;
  };
  return depends ?? dependencies.map(term).join(' && ');
}

/** A step that was only shown counts as a success, so that what follows it is shown too. */
const phaseOf = ({ phase, shown }: RunNode): string => (shown && phase === 'Skipped' ? 'Succeeded' : phase);

function hasResult({ node, rounds }: Task, result: string): boolean {
  if (result === 'AnySucceeded') return rounds.some((round) => phaseOf(round) === 'Succeeded');
  if (result === 'AllFailed') return rounds.length > 0 && rounds.every(({ phase }) => phase === 'Failed');
  return phaseOf(node) === (result === 'Errored' ? 'Error' : result);
}

function variablesOf({ spec, node }: Task): Scope {
  return prefixed(`tasks.${spec.name}`, {
    id: node.path,
    status: phaseOf(node),
    ...(node.exitCode !== undefined && { exitCode: `${node.exitCode}` }),
    ...(node.result !== undefined && { 'outputs.result': node.result }),
    ...prefixed('outputs.parameters', node.outputs),
  });
}

/** The targets and what they need, each after all that it needs. */
function plan(specs: readonly wf.DAGTask[], targets: readonly string[] | undefined): Planned[] {
  const tasks = new Map<string, Planned>();
  for (const spec of specs) {
    const depends = dependsOf(spec, specs);
    tasks.set(spec.name, { spec, depends, needs: [...new Set(dependsTerms(depends).map(({ task }) => task))] });
  }
  const ordered = new Set<Planned>();
  const visit = (name: string, trail: readonly string[]): void => {
    const task = tasks.get(name);
    if (!task) throw new Error(`there is no task "${name}".${didYouMean(name, tasks.keys())}`);
    if (trail.includes(name)) throw new Error(`its tasks form a cycle: ${[...trail, name].join(' → ')}.`);
    if (ordered.has(task)) return;
    for (const need of task.needs) visit(need, [...trail, name]);
    ordered.add(task);
  };
  for (const name of targets ?? tasks.keys()) visit(name, []);
  return [...ordered];
}

/** Argo takes a DAG's phase from its targets, by default its leaves. One that did not run passes on a failure from before it. */
function failureOf(
  ordered: readonly Task[],
  targets: readonly string[] | undefined,
  failFast: boolean,
): RunNode | undefined {
  const failures = new Map<string, RunNode | undefined>();
  for (const { spec, node, needs } of ordered) {
    const inherited = phaseOf(node) === 'Succeeded' ? undefined : needs.map((name) => failures.get(name)).find(Boolean);
    failures.set(spec.name, isFailure(node.phase) ? node : inherited);
  }
  const inner = new Set(ordered.flatMap(({ needs }) => needs));
  return ordered
    .map(({ spec }) => spec)
    .filter(({ name }) => targets?.includes(name) ?? !inner.has(name))
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(({ name, continueOn }) => {
      const failure = failures.get(name);
      return failure && !continueOn?.[failure.phase === 'Failed' ? 'failed' : 'error'] ? failure : [];
    })
    .at(failFast ? 0 : -1);
}

function outputOf({ name, valueFrom = {} }: wf.Parameter, scope: Scope): string {
  const { parameter = '', expression, default: fallback } = valueFrom;
  try {
    const value = expression ? written(evaluateExpr(expression, scope)) : scope[findTags(parameter)[0]?.body ?? ''];
    if (value === undefined) throw new Error(`${parameter} has no value`);
    return value;
  } catch (error) {
    if (error instanceof Unsupported) throw error;
    if (fallback === undefined) throw new Error(`output "${name}": ${messageOf(error)}`);
    return String(fallback);
  }
}

export async function runDag(run: RunContext, node: RunNode, call: Call, scope: Scope): Promise<void> {
  const { template, signal } = call;
  checkTemplate(template);
  const { tasks: all = [], target, failFast = true } = template.dag ?? {};
  const targets = target ? substitute(target, scope).split(' ') : undefined;
  run.update(node, { phase: 'Running', startedAt: node.startedAt ?? Date.now() });

  const ordered: Task[] = plan(all, targets).map((task) => ({
    ...task,
    node: run.addNode(node, task.spec.name, task.needs),
    rounds: [],
  }));
  const slots = template.parallelism ? [{ key: randomUUID(), limit: template.parallelism }] : [];
  const after = (before: readonly Task[]): Surroundings => ({
    dag: node,
    call,
    slots,
    scope: Object.assign({}, scope, run.globals, ...before.map(variablesOf)),
    artifacts: Object.assign(
      prefixed('inputs.artifacts', call.artifacts),
      ...before.map((task) => prefixed(`tasks.${task.spec.name}.outputs.artifacts`, task.node.artifacts)),
    ),
    follows: before.find((task) => task.node.shown)?.spec.name ?? call.follows,
  });

  // Each promise gives its task with all of that task's ancestors.
  const done = new Map<string, Promise<Task[]>>();
  const start = async (task: Task): Promise<Task[]> => {
    const before = [...new Set((await Promise.all(task.needs.map((name) => done.get(name) ?? []))).flat())];
    const has = (name: string, result: string): boolean =>
      before.some((other) => other.spec.name === name && hasResult(other, result));
    task.rounds = await runTask(
      run,
      task.node,
      task.spec,
      after(before),
      () => !task.depends || evaluateDepends(parseDepends(task.depends), has),
    );
    return [...before, task];
  };
  for (const task of ordered) done.set(task.spec.name, start(task));
  await Promise.all(done.values());

  if (ordered.some((task) => task.node.shown)) run.update(node, { shown: 'Some of its steps were shown and not run.' });
  signal.throwIfAborted();
  const failure = failureOf(ordered, targets, failFast);
  if (failure) throw new (failure.phase === 'Failed' ? Failure : Error)(`${failure.name}: ${failure.message}`);

  const whole = after(ordered);
  for (const parameter of template.outputs?.parameters ?? [])
    node.outputs[parameter.name] = outputOf(parameter, whole.scope);
  for (const artifact of template.outputs?.artifacts ?? [])
    Object.assign(node.artifacts, artifactFrom(run, artifact, whole));
}
