// One task of a DAG: its condition, its loop, its arguments and its exit hook.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { wf } from '../../../constructs/api/index.js';
import { findTags } from '../../../constructs/checks/syntax/tags.js';
import { Failure, type Call, type RunContext } from './context.js';
import { bool } from './functions.js';
import type { Lock } from './locks.js';
import { aggregate, isLoop, itemScopes } from './loops.js';
import { isFailure, type RunNode, type Values } from './model.js';
import { below } from './paths.js';
import { evaluateExpr, holds, prefixed, substitute, type Scope } from './substitute.js';
import { Unsupported } from './support.js';
import { writeFile } from './volumes.js';

/** What a task can see of its DAG. */
export interface Surroundings {
  readonly dag: RunNode;
  readonly call: Call;
  /** The DAG's `parallelism`. */
  readonly slots: readonly Lock[];
  readonly scope: Scope;
  /** Paths on this machine, by the names in `from`. */
  readonly artifacts: Values;
  readonly follows?: string;
}

/** `{ [name]: path }`, or nothing for an artifact that may be absent. */
export function artifactFrom(run: RunContext, artifact: wf.Artifact, { artifacts, follows }: Surroundings): Values {
  const { name, from, subPath = '', optional, raw, ...source } = artifact;
  if (raw) {
    const file = below(mkdtempSync(join(run.dir, 'artifact-')), name);
    writeFile(file, raw.data ?? '');
    return { [name]: file };
  }
  const path = artifacts[findTags(from ?? '')[0]?.body ?? ''];
  if (path) return { [name]: below(path, subPath) };
  if (follows) return {};
  if (!from) throw new Unsupported(`"${Object.keys(source).join()}" artifacts`);
  if (optional) return {};
  throw new Error(`the artifact ${from} does not exist.`);
}

type Callee = Pick<wf.DAGTask, 'template' | 'templateRef' | 'inline' | 'arguments'>;

async function invoke(
  run: RunContext,
  node: RunNode,
  callee: Callee,
  around: Surroundings,
  scope: Scope,
): Promise<void> {
  const given = substitute(callee.arguments, scope);
  const tags = (given?.parameters ?? []).flatMap(({ value }) => findTags(String(value)));
  const unresolved = tags.find(({ body, isExpression }) => (isExpression ? /\btasks[.[]/ : /^tasks\./).test(body));
  // Argo would wait for it for ever.
  if (unresolved && !around.follows) throw new Error(`"${unresolved.body}" has no value when this task starts.`);
  const { signal, owner } = around.call;
  const located = run.catalog.template({ ...callee, templateRef: substitute(callee.templateRef, scope) }, owner);
  const artifacts = Object.assign(
    {},
    ...(given?.artifacts ?? []).map((artifact) => artifactFrom(run, artifact, around)),
  );
  await run.host.locks.holding(around.slots, signal, () =>
    run.call(node, { ...located, arguments: given, artifacts, follows: around.follows, signal }),
  );
}

/** Argo gives each output of a task that did not run as an empty string. */
function skip(
  run: RunContext,
  node: RunNode,
  task: wf.DAGTask,
  { call }: Surroundings,
  phase: 'Skipped' | 'Omitted',
  message: string,
): void {
  const { template } = run.catalog.template(task, call.owner);
  const outputs = Object.fromEntries((template.outputs?.parameters ?? []).map(({ name }) => [name, '']));
  run.update(node, { phase, message, outputs, template: template.name ?? '' });
}

/** Whether `text` reads a task or an item while a task before it was not run, so that its value cannot be known. */
const unknowable = (text: string | undefined, { follows }: Surroundings): boolean =>
  Boolean(follows) && /\b(tasks|item)\b/.test(text ?? '');

async function runOnce(
  run: RunContext,
  node: RunNode,
  task: wf.DAGTask,
  around: Surroundings,
  scope: Scope,
): Promise<void> {
  await run.settle(node, async () => {
    const when = substitute(task.when ?? '', scope);
    if (unknowable(task.when, around) || holds(when)) await invoke(run, node, task, around, scope);
    else skip(run, node, task, around, 'Skipped', `Its condition is false: ${task.when}`);
  });
  const hook = task.onExit ? { template: task.onExit } : task.hooks?.exit;
  if (!hook || (node.phase === 'Skipped' && !node.shown)) return;
  const ended = {
    status: node.phase,
    exitCode: `${node.exitCode ?? ''}`,
    ...prefixed('outputs.parameters', node.outputs),
  };
  const after = { ...scope, ...prefixed(`tasks.${task.name}`, ended) };
  const exit = run.addNode(around.dag, `${node.name}.onExit`, [node.name]);
  await run.settle(exit, async () => {
    if (hook.expression && !bool(evaluateExpr(hook.expression, after))) {
      return run.update(exit, { phase: 'Skipped', message: `Its condition is false: ${hook.expression}` });
    }
    const follows = node.shown ? node.name : around.follows;
    await invoke(run, exit, { arguments: run.spec.arguments, ...hook }, { ...around, follows }, after);
  });
}

async function runLoop(
  run: RunContext,
  node: RunNode,
  task: wf.DAGTask,
  around: Surroundings,
  rounds: RunNode[],
): Promise<void> {
  const when = substitute(task.when ?? '', around.scope);
  // A condition that does not read the item is decided before the list is.
  if (findTags(when).length === 0 && !unknowable(task.when, around) && !holds(when)) {
    const items = task.withItems?.length ?? 0;
    if (items === 0) return skip(run, node, task, around, 'Skipped', `Its condition is false: ${task.when}`);
  }
  const { withItems, withParam, withSequence } = task;
  const items = unknowable(JSON.stringify([withParam, withSequence]), around)
    ? [{}]
    : itemScopes(substitute({ name: task.name, withItems, withParam, withSequence }, around.scope));
  if (items.length === 0) return skip(run, node, task, around, 'Skipped', 'Its list is empty.');

  run.update(node, { type: 'Loop', phase: 'Running', startedAt: Date.now() });
  await Promise.all(
    items.map((item, index) => {
      const round = run.addNode(node, `${task.name}(${index})`, [], `${node.path}(${index})`);
      rounds.push(round);
      return runOnce(run, round, task, { ...around, dag: node }, { ...around.scope, ...item });
    }),
  );
  const shown = rounds.some((round) => round.shown) ? 'Some of its steps were shown and not run.' : undefined;
  run.update(node, { outputs: aggregate(rounds), shown, template: rounds[0]?.template });
  const failure = rounds.findLast(({ phase }) => isFailure(phase));
  if (failure) throw new (failure.phase === 'Failed' ? Failure : Error)(`${failure.name}: ${failure.message}`);
}

/** Takes a task to its end, and gives the rounds of its loop. It never rejects: the node says what happened. */
export async function runTask(
  run: RunContext,
  node: RunNode,
  task: wf.DAGTask,
  around: Surroundings,
  dependsHolds: () => boolean,
): Promise<RunNode[]> {
  const rounds: RunNode[] = [];
  await run.settle(node, async () => {
    if (around.call.signal.aborted) skip(run, node, task, around, 'Omitted', 'The run ended first.');
    else if (!dependsHolds())
      skip(run, node, task, around, 'Omitted', `It depends on ${task.depends ?? task.dependencies?.join(', ')}.`);
    else if (isLoop(task)) await runLoop(run, node, task, around, rounds);
    else await runOnce(run, node, task, around, around.scope);
  });
  return rounds;
}
