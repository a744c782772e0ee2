import { InputError } from '../text/input-error.js';

/** Hands an InputError's message to `report` and goes on, so that the other problems are found too. */
export function catchInput<T>(action: () => T, report: (message: string) => unknown): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report(error.message);
    return undefined;
  }
}

/** Says whose fault an InputError is: `subject` goes before its message. */
export function describing<T>(subject: string, action: () => T): T {
  return catchInput(action, (message) => {
    throw new InputError(`${subject} ${message}`);
  }) as T;
}
