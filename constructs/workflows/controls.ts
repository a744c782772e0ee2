import type { Duration } from 'cdk8s';
import type { Construct } from 'constructs';
import type { wf } from '../api/index.js';
import { reportProblem } from '../core/hook.js';
import { type NamedObjectProps, PlainObject } from '../core/objects.js';
import { describing } from '../core/problems.js';
import { goDuration, wholeSeconds } from '../core/units.js';
import { InputError } from '../text/input-error.js';
import { parameterLiteral } from './literals.js';
import { checkSources, Ref, render, type Value } from './ref.js';

/** A value, or a function that makes it from references at synth. */
export type Computed<T, Context> = T | ((context: Context) => T);

export const compute = <T, Context>(value: Computed<T, Context>, context: Context): T =>
  typeof value === 'function' ? (value as (context: Context) => T)(context) : value;

export interface RetryOptions {
  /** How many more attempts to make after the first. */
  readonly limit: number;
  /**
   * What to retry: a command that failed, a pod that Argo could not run or that was lost, or both.
   * @default 'both'
   */
  readonly on?: 'failure' | 'error' | 'both';
  /**
   * How long to wait before the first retry.
   * @default - no wait
   */
  readonly backoff?: Duration;
  /**
   * By how much each wait is longer than the last. A whole number.
   * @default 2
   */
  readonly factor?: number;
}

const POLICIES = { failure: 'OnFailure', error: 'OnError', both: 'Always' };

export function renderRetry(retry: number | RetryOptions | undefined): wf.RetryStrategy | undefined {
  if (retry === undefined) return undefined;
  const {
    limit,
    on = 'both',
    backoff,
    factor = 2,
  }: RetryOptions = typeof retry === 'number' ? { limit: retry } : retry;
  if (limit < 0) throw new InputError(`the retry limit is ${limit}. Give a whole number from 0.`);
  if (limit === 0) return undefined;
  return { limit, retryPolicy: POLICIES[on], backoff: backoff && { duration: goDuration(backoff), factor } };
}

export function renderTimeout(timeout: Duration | undefined): number | undefined {
  if (timeout === undefined) return undefined;
  const seconds = typeof timeout === 'object' ? wholeSeconds(timeout) : 0;
  if (seconds > 0) return seconds;
  throw new InputError('the timeout must be a Duration above zero, such as Duration.minutes(5), or be left out.');
}

export interface SemaphoreProps extends NamedObjectProps {
  /** How many holders there can be at once. */
  readonly limit: number;
}

/** A bound on how many steps, DAGs or runs go at once, across all runs in a namespace. It is a ConfigMap. */
export class Semaphore extends PlainObject {
  constructor(scope: Construct, id: string, { limit, ...props }: SemaphoreProps) {
    super(scope, id, { ...props, apiVersion: 'v1', kind: 'ConfigMap', body: { data: { limit: String(limit) } } });
    if (!Number.isInteger(limit) || limit < 1)
      reportProblem(this, `the limit is ${limit}. Give a whole number from 1.`);
  }
}

export interface LockProps<Context> {
  /**
   * The name of a lock that has one holder at a time in the namespace. It may be made from the inputs.
   * @default - none
   */
  readonly mutex?: Computed<Value<string>, Context>;
  /**
   * A Semaphore to hold a place of.
   * @default - none
   */
  readonly semaphore?: Semaphore;
}

/** Only the plural fields exist in every version from 3.6 to 4.1. */
export function renderLocks<Context>(
  { mutex, semaphore }: LockProps<Context>,
  context: Context,
  scope: object,
  namespace: string | undefined,
): wf.Synchronization | undefined {
  if (mutex === undefined && !semaphore) return undefined;
  const nameOf = (name: Value<string>): string => {
    // Argo's controller panics on it.
    if (name === '') throw new InputError('has an empty name.');
    if (!(name instanceof Ref)) return parameterLiteral(name);
    checkSources(name.wire.sources, scope);
    return render(name, parameterLiteral);
  };
  // Left out where it is the run's own, so that an overlay can move both to another namespace.
  const elsewhere = semaphore?.metadata.namespace === namespace ? undefined : semaphore?.metadata.namespace;
  return {
    mutexes:
      mutex === undefined ? undefined : [{ name: describing('the mutex', () => nameOf(compute(mutex, context))) }],
    semaphores: semaphore && [{ configMapKeyRef: { name: semaphore.name, key: 'limit' }, namespace: elsewhere }],
  };
}
