// What a run looks like from outside. The dashboard's client imports these types, so nothing here needs Node.

export type Phase = 'Pending' | 'Running' | 'Succeeded' | 'Failed' | 'Error' | 'Skipped' | 'Omitted';

export type Values = Record<string, string>;

/** One task of a run. */
export interface RunNode {
  /** Task names from the top down, as in `seal.checkout` or `each(0)`. The entry template is `''`. */
  readonly path: string;
  readonly parent?: string;
  readonly name: string;
  /** The paths of the nodes that this one waits for. */
  readonly after: readonly string[];
  template: string;
  type: 'DAG' | 'Loop' | 'Pod' | 'Suspend';
  phase: Phase;
  message?: string;
  inputs: Values;
  outputs: Values;
  /** Where its output artifacts are on this machine, by name. */
  artifacts: Values;
  /** What it printed on standard output, as `outputs.result`. */
  result?: string;
  exitCode?: number;
  attempts: number;
  /** The end of what the step printed. */
  log: string;
  /** The Secrets that its pod would hold. */
  secrets: string[];
  /** Why it was shown and not run; its phase is then `Skipped`. On a DAG or loop: that this holds of a step in it. */
  shown?: string;
  /** It is a suspend step that waits for a person. */
  waiting?: boolean;
  startedAt?: number;
  finishedAt?: number;
}

export interface RunResult {
  readonly name: string;
  readonly phase: Phase;
  readonly message?: string;
  /** The entry template's output parameters. */
  readonly outputs: Values;
  /** The outputs that have a `globalName`. */
  readonly globalOutputs: Values;
  readonly nodes: readonly RunNode[];
}

export const isFailure = (phase: Phase): boolean => phase === 'Failed' || phase === 'Error';

export const isFinished = (phase: Phase): boolean => phase !== 'Pending' && phase !== 'Running';
