import type { wf } from '../../../constructs/api/index.js';
import { Failure, milliseconds, type RunContext } from './context.js';
import type { RunNode } from './model.js';
import type { Answer, StepCall } from './options.js';

function awaitAnswer(
  run: RunContext,
  node: RunNode,
  duration: string | undefined,
  signal: AbortSignal,
): Promise<Answer> {
  return new Promise((resolve) => {
    const answer = (given: Answer): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
      run.waiting.delete(node.path);
      run.update(node, { waiting: undefined });
      resolve(given);
    };
    const giveUp = (): void => answer({});
    const timer = duration ? setTimeout(giveUp, milliseconds(duration)) : undefined;
    signal.addEventListener('abort', giveUp);
    run.waiting.set(node.path, answer);
    run.update(node, { waiting: true });
  });
}

/** Waits for an answer or for the step's duration. Outputs that nobody supplied take their defaults. */
export async function suspend(
  run: RunContext,
  node: RunNode,
  template: wf.Template,
  step: StepCall,
  signal: AbortSignal,
): Promise<void> {
  signal.throwIfAborted();
  run.update(node, { phase: 'Running', startedAt: Date.now() });
  const { approve } = run.options;
  const answer =
    (typeof approve === 'function' ? approve(step) : approve) ??
    (await awaitAnswer(run, node, template.suspend?.duration, signal));
  signal.throwIfAborted();
  if (answer === false) throw new Failure('rejected');
  for (const { name, valueFrom } of template.outputs?.parameters ?? []) {
    const value = (answer === true ? undefined : answer[name]) ?? valueFrom?.default;
    if (value === undefined) throw new Error(`the output "${name}" was not supplied, and has no default.`);
    node.outputs[name] = String(value);
  }
}
