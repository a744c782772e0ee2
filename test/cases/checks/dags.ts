import type { wf } from '../../../constructs/api/index.js';
import { CONTAINER } from './app.js';

const before = (index: number, count = index): string[] =>
  Array.from({ length: Math.min(count, index) }, (_, back) => `t${index - back - 1}`);

/** The `depends` of each task of a DAG. */
export const DAG_SHAPES: Readonly<Record<string, (index: number, size: number) => string>> = {
  chain: (index) => before(index, 1).join(),
  fan: (index, size) => (index === size - 1 ? before(index).join(' && ') : index > 0 ? 't0' : ''),
  // The number of paths through a ladder doubles with almost every task.
  ladder: (index) => before(index, 2).join(' && '),
  complete: (index) => before(index).join(' && '),
  // Every task goes on after a failure but the last, so that each failure is played through to the end.
  tolerant: (index, size) =>
    before(index)
      .map((task) =>
        index === size - 1 ? `${task}.Succeeded` : `(${task}.Succeeded || ${task}.Failed || ${task}.Errored)`,
      )
      .join(' && '),
};

/** Each task reads an output of the first, which is as far back as an edge can be. */
export function dagTemplate(name: string, size: number, shape: string): wf.WorkflowTemplate {
  const tasks = Array.from({ length: size }, (_, index) => ({
    name: `t${index}`,
    template: 'work',
    ...(index > 0 && { depends: DAG_SHAPES[shape]?.(index, size) }),
    arguments: {
      parameters: [
        {
          name: 'text',
          value: index > 0 ? `after {{tasks.t${size > 200 ? index - 1 : 0}.outputs.parameters.out}}` : name,
        },
      ],
    },
  }));
  const work = {
    name: 'work',
    inputs: { parameters: [{ name: 'text' }] },
    outputs: { parameters: [{ name: 'out', valueFrom: { path: '/out' } }] },
    container: { ...CONTAINER, args: ['{{inputs.parameters.text}}'] },
  };
  const spec = { entrypoint: 'main', templates: [{ name: 'main', dag: { tasks } }, work] };
  return { apiVersion: 'argoproj.io/v1alpha1', kind: 'WorkflowTemplate', metadata: { name }, spec };
}
