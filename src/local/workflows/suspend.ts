import type { wf } from '../../../constructs/api/index.js';
import { Failure, milliseconds, sleep, type RunContext } from './context.js';
import type { RunNode } from './model.js';
import type { Answer, StepCall } from './options.js';

/** What a plain yes supplies where there is no default, as for an Approval's `approved-by`. */
const APPROVER = 'local';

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
  const { duration } = template.suspend ?? {};
  if (duration && !template.outputs) return sleep(milliseconds(duration), signal);
  const { approve } = run.options;
  const answer =
    (typeof approve === 'function' ? approve(step) : approve) ?? (await awaitAnswer(run, node, duration, signal));
  signal.throwIfAborted();
  if (answer === false) throw new Failure('rejected');
  for (const { name, valueFrom } of template.outputs?.parameters ?? []) {
    const value = answer === true ? `${valueFrom?.default ?? ''}` || APPROVER : (answer[name] ?? valueFrom?.default);
    if (value === undefined) throw new Error(`nobody supplied "${name}" in time.`);
    node.outputs[name] = String(value);
  }
}
