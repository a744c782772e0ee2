import { catchInput } from '../core/problems.js';
import { InputError } from '../text/input-error.js';
import { renderArguments } from './arguments.js';
import { ArtifactRef } from './artifacts.js';
import { claimName, labelOf } from './labels.js';
import { isKeyword, sketch } from './literals.js';
import { checkItemUse, loopFields } from './loops.js';
import type { Arguments, OptionalInputs, Ports } from './ports.js';
import { ItemRef, Ref, type Source, sourceProblem, testOf } from './ref.js';
import type { Runnable } from './runnable.js';
import { TaskNode } from './task-node.js';
import { type LoopOutputs, Task, type TaskOutputs, TaskResult } from './task.js';

type Predecessor = Task<unknown> | TaskResult | undefined;

export interface TaskOptions {
  /**
   * The task's name in the DAG.
   * @default - the id of what it runs, numbered if that is taken
   */
  readonly name?: string;
  /**
   * Tasks to wait for, besides those whose outputs it reads. A task counts if it succeeded or was skipped by its
   * `when`; its `succeeded`, `failed` and `finished` ask for something else.
   * @default - none
   */
  readonly after?: Predecessor | readonly Predecessor[];
  /**
   * Skips the task unless this holds.
   * @default - always runs
   */
  readonly when?: Ref<boolean>;
  /**
   * Lets the DAG succeed, and the tasks after this one run, even if it fails.
   * @default false
   */
  readonly allowFailure?: boolean;
}

export interface LoopOptions<T> extends Omit<TaskOptions, 'when'> {
  /**
   * Skips the turns for which this does not hold.
   * @default - all turns run
   */
  readonly when?: Ref<boolean> | ((item: Ref<T>) => Ref<boolean>);
}

/** The compiler does not look for surplus keys in what a function returns. */
type NoSurplus<A, I> = { readonly [K in Exclude<keyof A, keyof I>]: never };

type NeedsNothing<I extends Ports> =
  keyof I extends OptionalInputs<I> ? unknown : { readonly missingArguments: Exclude<keyof I, OptionalInputs<I>> };

/** Adds tasks to a DAG. */
export interface DagBuilder {
  /** Runs a step, Dag or WorkflowTemplate. It waits for the tasks whose outputs are among its arguments. */
  run<I extends Ports, O>(
    runnable: Runnable<I, O>,
    args: NoInfer<Arguments<I>>,
    options?: TaskOptions,
  ): Task<TaskOutputs<O>>;
  /** Runs something that needs no arguments. */
  run<I extends Ports, O>(runnable: Runnable<I, O> & NoInfer<NeedsNothing<I>>): Task<TaskOutputs<O>>;

  /** Runs it once for each item, in parallel. Each of its outputs becomes a list. */
  forEach<const T, I extends Ports, O, A extends Arguments<I>>(
    items: readonly T[] | Ref<readonly T[]>,
    runnable: Runnable<I, O>,
    args: (item: Ref<T>) => A & NoSurplus<A, I>,
    options?: LoopOptions<T>,
  ): Task<LoopOutputs<O>>;
}

type Values = Readonly<Record<string, unknown>>;

/** `depends` is an expression, and `tasks.name` is one of Argo's own variables. */
const isTaskName = (name: string): boolean =>
  /^[A-Za-z][A-Za-z0-9-]*$/.test(name) && !isKeyword(name) && name !== 'name';

/** Collects the tasks of one DAG, and what is wrong with them. */
export class TaskList {
  readonly tasks: TaskNode[] = [];
  readonly problems: string[] = [];
  private readonly names = new Set<string>();

  run(callee: Runnable, args: Values = {}, options: TaskOptions = {}): Task {
    return this.add(callee, args, options);
  }

  forEach(
    items: readonly unknown[] | Ref<unknown>,
    callee: Runnable,
    args: (item: Ref<unknown>) => Values,
    { when, ...options }: LoopOptions<unknown> = {},
  ): Task {
    const loop = { items };
    const item = new ItemRef(loop);
    return this.add(callee, args(item), { ...options, when: typeof when === 'function' ? when(item) : when }, loop);
  }

  private nameFor(callee: Runnable, wanted: string | undefined): string {
    if (wanted === undefined) {
      const label = labelOf(callee);
      return claimName(isTaskName(label) ? label : `run-${label}`, this.names);
    }
    if (this.names.has(wanted)) this.problems.push(`two tasks are named "${wanted}". Rename one.`);
    if (!isTaskName(wanted)) {
      this.problems.push(
        `"${wanted}" cannot name a task. Start with a letter, go on with letters, digits and "-", ` +
          'and avoid the words of Argo\'s expressions, such as "in", "not" and "name".',
      );
    }
    this.names.add(wanted);
    return wanted;
  }

  private edgesOf(after: readonly Predecessor[]): (readonly [TaskNode, number])[] {
    return after
      .filter((each) => each !== undefined)
      .map((each) => {
        if (!(each instanceof Task || each instanceof TaskResult)) {
          throw new InputError(`comes after ${sketch(each)}, which is not a task. Pass what dag.run(…) gave.`);
        }
        const { scope, task } = each.source;
        if (scope !== this) throw new InputError('waits for a task of another DAG.');
        return [task, each instanceof TaskResult ? each.results : task.passed];
      });
  }

  private add(
    callee: Runnable,
    args: Values,
    { name, after, when, allowFailure = false }: TaskOptions,
    loop?: { items: readonly unknown[] | Ref<unknown> },
  ): Task {
    const task = new TaskNode(this.nameFor(callee, name), callee, loop !== undefined, allowFailure);
    const problem = (message: string): void => void this.problems.push(`task "${task.name}" ${message}`);

    const sources: Source[] = [];
    const read = (value: unknown): void => {
      if (!(value instanceof Ref || value instanceof ArtifactRef)) return;
      for (const source of value instanceof Ref ? value.wire.sources : value.sources) {
        const fault = sourceProblem(source, this, loop);
        if (fault) problem(fault);
        sources.push(source);
      }
    };
    for (const key in args) read(args[key]);
    read(when);
    read(loop?.items);

    task.conditional = when !== undefined;
    catchInput(() => task.connect(after ? this.edgesOf([after].flat()) : [], sources), problem);
    catchInput(() => {
      if (when !== undefined && !(when instanceof Ref)) {
        throw new InputError('has a `when` that is not a reference. Decide what is known at synth with an `if`.');
      }
      task.fields = {
        depends: task.depends(),
        // As one expression, so that no value can become part of the condition's syntax.
        when: when && `{{=${testOf(when)}}}`,
        arguments: renderArguments(callee, args, problem),
      };
      if (loop) checkItemUse(Object.assign(task.fields, loopFields(loop.items)));
    }, problem);
    this.tasks.push(task);
    return new Task({ scope: this, task });
  }
}
