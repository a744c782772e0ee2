import { setTimeout as sleep } from 'node:timers/promises';
import { GitError } from './git.js';

export interface RaceOptions {
  /** Each lost attempt means that another writer landed, so this many writers all land. @default 50 */
  readonly attempts?: number;
  /** The longest pause between two attempts. @default 15000 */
  readonly maxPauseMs?: number;
}

/** What git, GitHub and GitLab say when the branch moved after it was fetched. A refusal by policy is not here. */
const LOST_RACE =
  /\((fetch first|non-fast-forward|stale info|failed to update ref|incorrect old value provided|reference already exists)\)|cannot lock ref|failed to lock/;

/** A branch `a` blocks `a/b` for good, though git words that as a failure to lock. */
const NAME_TAKEN = /exists; cannot create/;

export const lostRace = (error: unknown): boolean =>
  error instanceof GitError && LOST_RACE.test(error.message) && !NAME_TAKEN.test(error.message);

/**
 * Calls `attempt` until its push no longer loses to another writer. Each call must start again from the remote's newest
 * state: fetch, redo the change, commit, push. Any other failure ends it at once.
 */
export async function retryLostRace<T>(
  attempt: (number: number) => Promise<T>,
  { attempts = 50, maxPauseMs = 15_000 }: RaceOptions = {},
): Promise<T> {
  for (let number = 1; ; number++) {
    const started = performance.now();
    try {
      return await attempt(number);
    } catch (error) {
      if (!lostRace(error)) throw error;
      if (number >= attempts) {
        throw new Error(`the branch moved during each of ${attempts} attempts to push. Run this again.`, {
          cause: error,
        });
      }
    }
    // Writers collide for as long as an attempt takes, so that is the unit of the random pause.
    await sleep(Math.random() * Math.min(maxPauseMs, (performance.now() - started) * 2 ** number));
  }
}
