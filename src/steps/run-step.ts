import { InputError, messageOf } from '../../constructs/text/input-error.js';

/** Loads a step. It takes its arguments and the environment, and sets `process.exitCode` or throws to fail. */
export type StepLoader = () => Promise<(args: string[]) => Promise<void>>;

/** The entry point of a bundled program: runs the step that the first argument names. */
export async function runStep(steps: Record<string, StepLoader>): Promise<void> {
  const [name = '', ...args] = process.argv.slice(2);
  try {
    const load = Object.hasOwn(steps, name) ? steps[name] : undefined;
    if (!load) throw new InputError(`no such step. Known: ${Object.keys(steps).join(', ')}.`);
    const step = await load();
    await step(args);
  } catch (error) {
    console.error(`${name}: ${messageOf(error)}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
