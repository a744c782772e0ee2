import type { wf } from '../api/index.js';

/**
 * When a run is stopped, Argo fails every DAG at once, the exit handler's too, and deletes the workspace under its pods.
 * It spares `steps`, so a handler whose tasks wait for nothing is written as one group of them.
 */
export function outlivingStop(handler: wf.Template): wf.Template {
  const { dag, ...rest } = handler;
  const tasks = dag?.tasks ?? [];
  if (tasks.length === 0 || tasks.some(({ depends }) => depends)) return handler;
  return { steps: [tasks], ...rest };
}
