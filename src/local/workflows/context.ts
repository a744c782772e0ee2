import { setMaxListeners } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { wf } from '../../../constructs/api/index.js';
import { parseSecondsOrDuration } from '../../../constructs/checks/syntax/duration.js';
import type { Catalog, Located } from './catalog.js';
import type { Lock, Locks } from './locks.js';
import type { RunNode, Values } from './model.js';
import type { Answer, RunOptions, StepCall } from './options.js';

/** Ends a node as Failed. Any other error ends it as Error. */
export class Failure extends Error {}

/** What the runs on one machine share. */
export interface Host {
  readonly locks: Locks;
  /** How many processes run at once. */
  readonly maxProcesses: number;
  /** Where claims that outlive a run are kept. */
  readonly claimsDir: string;
  readonly onChange?: () => void;
  readonly onLog?: (node: RunNode, text: string) => void;
  readonly onSettled?: (node: RunNode) => void;
  readonly onProcess?: (process: { node: RunNode; step: StepCall; cwd: string; env: Values }) => void;
}

/** What the parts of the runner need from the run that they work for. */
export interface RunContext {
  readonly host: Host;
  readonly options: RunOptions;
  readonly catalog: Catalog;
  readonly spec: wf.WorkflowSpec;
  readonly dir: string;
  readonly nodes: readonly RunNode[];
  /** The `workflow.*` variables. */
  readonly globals: Values;
  readonly globalOutputs: Values;
  /** The Workflow's `parallelism`. */
  readonly slots: readonly Lock[];
  /** Makes a Pending node, in place of an earlier attempt's. */
  addNode(parent: RunNode | undefined, name: string, after?: readonly string[], path?: string): RunNode;
  /** Runs `work` as a node's life, and records how it ended. `work` may set a phase itself. */
  settle(node: RunNode, work: () => Promise<void>): Promise<void>;
  /** Runs a template as a node. Throws if it does not succeed. */
  call(node: RunNode, call: Call): Promise<void>;
  log(node: RunNode, text: string): void;
  update(node: RunNode, change: Partial<RunNode>): void;
  /** Takes the answer to a suspend step, by the step's path. */
  readonly waiting: Map<string, (answer: Answer) => void>;
}

export interface Call extends Located {
  readonly arguments?: wf.Arguments;
  /** Input artifacts on this machine, by name. */
  readonly artifacts?: Values;
  /** A step before this one that was shown and not run. Nothing may run on what it would have done. */
  readonly follows?: string;
  readonly signal: AbortSignal;
}

export function milliseconds(duration: string | number): number {
  const value = parseSecondsOrDuration(String(duration));
  if (value === undefined) throw new Error(`"${duration}" is not a duration.`);
  // A longer timer would fire at once.
  return Math.min(value, 2 ** 31 - 1);
}

/** Runs `work` with a signal that also aborts once the shortest of `limits` has passed. */
export async function within<T>(
  limits: readonly (string | number | undefined)[],
  outer: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const inner = new AbortController();
  const timers = limits
    .flatMap((limit) => (limit ? milliseconds(limit) : []))
    .map((ms) => setTimeout(() => inner.abort(new Failure(`it passed its deadline of ${ms / 1000} s`)), ms));
  const signal = AbortSignal.any([outer, inner.signal]);
  setMaxListeners(0, signal);
  try {
    return await work(signal);
  } finally {
    timers.forEach(clearTimeout);
  }
}

/** Waits, and rejects with the signal's own reason. */
export const sleep = (ms: number, signal: AbortSignal): Promise<void> =>
  delay(ms, undefined, { signal }).catch(() => signal.throwIfAborted());
