import type { wf } from '../api/index.js';
import { InputError } from '../text/input-error.js';
import type { Source } from './ref.js';
import type { Runnable } from './runnable.js';

// How a task can end, as bits, so that the conditions on one task can be intersected.
const RESULTS = ['Succeeded', 'Skipped', 'Omitted', 'Failed', 'Errored'];
export const SUCCEEDED = 1;
export const SKIPPED = 2;
export const OMITTED = 4;
export const FAILED = 8 | 16;
export const FINISHED = SUCCEEDED | SKIPPED | OMITTED | FAILED;
/** What a bare name means in Argo's `depends`. */
const PASSED = SUCCEEDED | SKIPPED;

const spelled: string[][] = [];

/** What follows a task's name in `depends`, for each of these results. */
function suffixesOf(results: number): string[] {
  if ((results & PASSED) === PASSED) return ['', ...suffixesOf(results & ~PASSED)];
  return (spelled[results] ??= RESULTS.filter((_, bit) => results & (1 << bit)).map((result) => `.${result}`));
}

/** A task of a DAG that is being built, and its edges. */
export class TaskNode {
  /** The tasks that it waits for, each with the results that let it run. */
  readonly parents = new Map<TaskNode, number>();
  fields: Omit<wf.DAGTask, 'name'> = {};
  /** Whether a `when` can skip it. */
  conditional = false;
  /** Whether it can be left out although nothing failed, because it needs a task that may not succeed. */
  private omissible = false;

  constructor(
    readonly name: string,
    readonly callee: Runnable,
    readonly loop: boolean,
    readonly allowFailure: boolean,
  ) {}

  /** Whether a run that succeeds may be without this task's outputs. */
  get optional(): boolean {
    return this.conditional || this.omissible || this.allowFailure;
  }

  /** The results that count as success. A loop over nothing is skipped. */
  get success(): number {
    return this.loop ? PASSED : SUCCEEDED;
  }

  /** The results that let a task run that merely comes after this one. */
  get passed(): number {
    return this.allowFailure ? PASSED | FAILED : PASSED;
  }

  /** Adds the edges that were asked for, and those that follow the data. */
  connect(after: readonly (readonly [TaskNode, number])[], sources: readonly Source[]): void {
    for (const [parent, results] of after) this.require(parent, results);
    const stated = new Set(this.parents.keys());
    for (const { task, need } of sources) {
      if (!task) continue;
      if (need === 'success') {
        if (stated.has(task) && (this.parents.get(task) ?? 0) & FAILED && !task.allowFailure) {
          throw new InputError(
            `runs when "${task.name}" fails, and yet reads its output. Add .orElse(…) to the output.`,
          );
        }
        this.require(task, task.success);
      } else if (need === 'nothing') this.require(task, FINISHED);
      else this.requireNoFailure(task, stated);
    }
    for (const [parent, results] of this.parents) {
      const benign = parent.success | (parent.conditional ? SKIPPED : 0) | (parent.omissible ? OMITTED : 0);
      if (benign & ~results) this.omissible = true;
    }
  }

  private require(parent: TaskNode, results: number): void {
    const both = (this.parents.get(parent) ?? FINISHED) & results;
    if (both === 0)
      throw new InputError(`could never run: it waits for results of "${parent.name}" that exclude each other.`);
    this.parents.set(parent, both);
  }

  /** Argo omits a task after a skip and after a failure alike, so the task's own parents must tell the two apart. */
  private requireNoFailure(task: TaskNode, settled: Set<TaskNode>): void {
    if (settled.has(task)) return;
    settled.add(task);
    this.require(task, task.omissible ? task.passed | OMITTED : task.passed);
    if (!task.omissible) return;
    for (const [parent, results] of task.parents) if (!(results & FAILED)) this.requireNoFailure(parent, settled);
  }

  /** Argo's `depends`. */
  depends(): string | undefined {
    let all: string | undefined;
    for (const [{ name }, results] of this.parents) {
      const suffixes = suffixesOf(results);
      const any = name + suffixes.join(` || ${name}`);
      const term = suffixes.length > 1 && this.parents.size > 1 ? `(${any})` : any;
      all = all === undefined ? term : `${all} && ${term}`;
    }
    return all;
  }
}

/**
 * Argo takes a DAG's result from its last tasks, so a clean-up that succeeds would hide the failure before it. Naming
 * the earlier task as a `target` makes it count. Undefined if the last tasks are enough.
 */
export function targetsOf(tasks: readonly TaskNode[]): string | undefined {
  const outlived: TaskNode[] = [];
  for (const task of tasks)
    task.parents.forEach((results, parent) => results & (FAILED | OMITTED) && outlived.push(parent));
  if (outlived.length === 0) return undefined;
  const targets = new Set(tasks);
  for (const task of tasks) for (const parent of task.parents.keys()) targets.delete(parent);
  const leaves = targets.size;
  const counted = new Set<TaskNode>();
  const count = (task: TaskNode): void => {
    if (counted.has(task)) return;
    counted.add(task);
    if (task.allowFailure) for (const parent of task.parents.keys()) count(parent);
    else targets.add(task);
  };
  outlived.forEach(count);
  if (targets.size === leaves) return undefined;
  return tasks.flatMap((task) => (targets.has(task) ? [task.name] : [])).join(' ');
}

/** Argo forgets a failure only on the paths where another task then ran. */
export function allowFailureProblem(task: TaskNode, tasks: readonly TaskNode[]): string | undefined {
  const children = tasks.filter(({ parents }) => parents.has(task));
  if (children.length === 0) return 'allows failure, but Argo fails a DAG whose last task failed. Run a task after it.';
  const unsure = children.find((child) => child.conditional || !((child.parents.get(task) ?? 0) & FAILED));
  if (!unsure) return undefined;
  return (
    `allows failure, but Argo would pass it on through "${unsure.name}", which may then not run. ` +
    'Give that task no `when`, and add .orElse(…) to the outputs that it reads.'
  );
}
