import { randomUUID } from 'node:crypto';
import type { wf } from '../../../constructs/api/index.js';
import type { Catalog } from './catalog.js';
import { isFailure, type RunNode, type Values } from './model.js';
import { prefixed } from './substitute.js';
import { bindParameters } from './template.js';

/** A Workflow's spec over that of the template which it refers to. */
export function mergedSpec({ spec }: wf.Workflow, catalog: Catalog): wf.WorkflowSpec {
  if (!spec.workflowTemplateRef) return spec;
  const base = catalog.spec(spec.workflowTemplateRef);
  const given = spec.arguments?.parameters ?? [];
  const inherited = base.arguments?.parameters ?? [];
  const parameters = [
    ...given.map((parameter) => ({ ...inherited.find(({ name }) => name === parameter.name), ...parameter })),
    ...inherited.filter((parameter) => !given.some(({ name }) => name === parameter.name)),
  ];
  return { ...base, ...spec, arguments: { parameters }, volumes: [...(spec.volumes ?? []), ...(base.volumes ?? [])] };
}

const timestamp = (time: number): string => new Date(time).toISOString().replace(/\.\d+/, '');

/** The `workflow.*` variables at the start of a run. */
export function globalsOf(
  name: string,
  { metadata }: wf.Workflow,
  spec: wf.WorkflowSpec,
  catalog: Catalog,
  time: number,
): Values {
  const declared = spec.arguments?.parameters ?? [];
  const parameters = bindParameters({ catalog }, declared, []);
  for (const { name: key, enum: choices } of declared) {
    if (choices && !choices.map(String).includes(parameters[key] ?? '')) {
      throw new Error(`the parameter "${key}" is "${parameters[key]}", and must be one of ${choices.join(', ')}.`);
    }
  }
  const created = timestamp(time);
  const [Y = '', m = '', d = '', H = '', M = '', S = ''] = created.split(/\D/);
  return prefixed('workflow', {
    name,
    namespace: metadata.namespace ?? 'default',
    uid: randomUUID(),
    serviceAccountName: spec.serviceAccountName ?? '',
    mainEntrypoint: spec.entrypoint ?? '',
    status: 'Running',
    creationTimestamp: created,
    ...prefixed('creationTimestamp', { Y, m, d, H, M, S, s: `${Math.floor(time / 1000)}`, RFC3339: created }),
    ...prefixed('parameters', parameters),
    ...prefixed('labels', { ...spec.workflowMetadata?.labels, ...metadata.labels }),
    ...prefixed('annotations', { ...spec.workflowMetadata?.annotations, ...metadata.annotations }),
  });
}

/** `workflow.failures`: a JSON list, inside a second layer of quotes. */
export function failuresOf(nodes: readonly RunNode[]): string {
  const failures = nodes
    .filter(({ phase }) => isFailure(phase))
    .map(({ name, message = '', template, phase, finishedAt = 0 }) => ({
      displayName: name,
      message,
      templateName: template,
      phase,
      podName: '',
      finishedAt: timestamp(finishedAt),
    }));
  return JSON.stringify(JSON.stringify(failures.length > 0 ? failures : null));
}
