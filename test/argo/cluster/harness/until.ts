import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../../constructs/text/input-error.js';

type Falsy = false | 0 | '' | null | undefined;

/** Seconds. Generous, since scenarios queue behind each other; lower it while writing one. */
const PATIENCE = Number(process.env.GLYPHWORK_PATIENCE ?? 540);

/** Thrown by a condition that can no longer come true. */
export class Hopeless extends Error {}

/** Waits until `look` gives a truthy value. An error counts as "not yet", and is shown if the wait is given up. */
export async function until<T>(
  what: string,
  look: () => T | Falsy | Promise<T | Falsy>,
  seconds = PATIENCE,
): Promise<T> {
  const deadline = Date.now() + seconds * 1000;
  for (let pause = 50; ; pause = Math.min(pause * 1.5, 400)) {
    let reason = '';
    try {
      const value = await look();
      if (value) return value;
    } catch (error) {
      if (error instanceof Hopeless) throw error;
      reason = `: ${messageOf(error)}`;
    }
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}${reason}`);
    await sleep(pause);
  }
}
