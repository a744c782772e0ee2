// The object that a k8s or argoWorkflow trigger sends to the API server.
import type { ev, Manifest, wf } from '../../api/index.js';
import { isRecord } from '../../text/record.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { checkMetadata } from '../metadata.js';
import { checkShape } from '../shape/check-shape.js';
import { ParseError, attempt } from '../syntax/tokens.js';
import { parseYaml } from '../syntax/yaml.js';
import { itemsOf, quote, startsWithPath } from '../values.js';
import { checkWorkflow } from '../wf/objects.js';
import { follow, withText } from './destination.js';
import { checkEventText } from './event-text.js';
import type { SensorContext } from './parameters.js';

export interface Submission {
  readonly type: 'k8s' | 'argoWorkflow';
  readonly operation: string;
  readonly resource: Manifest;
  readonly at: FieldPath;
  /** The parameters of both levels that write into the object, with `dest` from its top. */
  readonly parameters: readonly [ev.TriggerParameter, FieldPath][];
}

/** Nothing if the object is fetched from elsewhere at run time. */
export function submissionOf(trigger: ev.Trigger, triggerAt: FieldPath, report?: Report): Submission | undefined {
  const type = trigger.template?.k8s ? 'k8s' : 'argoWorkflow';
  const { source, operation = 'create', parameters: own } = trigger.template?.[type] ?? {};
  if (!source) return undefined;
  const action = [...triggerAt, 'template', type];
  const { inline } = source;
  const at = [...action, 'source', inline ? 'inline' : 'resource'];
  const resource = inline ? attempt(() => parseYaml(inline)) : source.resource;
  if (Object.keys(source).length === 0) report?.('missing-field', at, 'The source is empty.', 'Set "resource".');
  if (resource === undefined) return undefined;
  if (resource instanceof ParseError || !isRecord(resource)) {
    report?.(
      'field-type',
      at,
      `This must be a Kubernetes object${resource instanceof ParseError ? `: ${resource.message}` : ''}.`,
    );
    return undefined;
  }
  const prefix = `${type}.source.resource.`;
  const outer = itemsOf(trigger.parameters, triggerAt, 'parameters')
    .filter(([{ dest }]) => dest?.startsWith(prefix))
    .map(([parameter, path]): [ev.TriggerParameter, FieldPath] => [
      { ...parameter, dest: parameter.dest?.slice(prefix.length) },
      path,
    ]);
  return { type, operation, resource, at, parameters: [...outer, ...itemsOf(own, action, 'parameters')] };
}

/** Whether the trigger makes a new Workflow of the object, and does not just name or patch one that exists. */
export const startsWorkflow = ({ operation }: Submission, { spec }: wf.Workflow): boolean =>
  ['create', 'submit'].includes(operation) ||
  (['patch', 'update'].includes(operation) && Boolean(spec.workflowTemplateRef ?? spec.templates));

function checkSubmitted(submission: Submission, written: wf.Workflow, isOpen: boolean, context: SensorContext): void {
  const { at, parameters } = submission;
  const dests = parameters.map(([{ dest }]) => dest ?? '');
  const filled: [ev.TriggerParameter, FieldPath, FieldPath][] = [];
  let [workflow, isKnown] = [written, !isOpen];
  for (const [parameter, path] of parameters) {
    const destination = follow(parameter.dest ?? '', written, 'wf.Workflow', dests);
    if (destination.kind === 'wrong') {
      context.report(
        'parameter-dest',
        [...path, 'dest'],
        `${quote(parameter.dest)} leads nowhere in the Workflow: ${destination.reason}.`,
        destination.fix,
      );
    } else if (destination.kind === 'text') {
      workflow = withText(workflow, destination.path) as wf.Workflow;
      filled.push([parameter, path, destination.path]);
    } else {
      isKnown &&= !parameter.dest;
    }
  }
  // What the event fills in cannot be judged here.
  const report: Report = (rule, path, ...rest) => {
    if (!filled.some(([, , field]) => startsWithPath(path, [...at, ...field]))) context.report(rule, path, ...rest);
  };
  const isComputed = (...field: string[]): boolean => filled.some(([, , path]) => startsWithPath(path, field));
  if (!isKnown || isComputed('spec', 'workflowTemplateRef') || isComputed('spec', 'entrypoint')) return;
  const namespace = isComputed('metadata', 'namespace')
    ? undefined
    : (workflow.metadata.namespace ?? context.namespace);
  const inner = { ...context, report, namespace };
  checkMetadata(workflow, at, report);
  checkWorkflow(workflow, at, inner);
  for (const [parameter, path, field] of filled) checkEventText(parameter, path, field, workflow, inner);
}

export function checkSubmission(trigger: ev.Trigger, triggerAt: FieldPath, context: SensorContext): void {
  const { report, version } = context;
  const submission = submissionOf(trigger, triggerAt, report);
  if (!submission) return;
  const { type, operation, resource, at, parameters } = submission;
  const isFilled = (path: FieldPath): boolean =>
    parameters.some(([{ dest }]) => dest === path.slice(at.length).join('.'));
  const unlessFilled: Report = (rule, path, ...rest) => (isFilled(path) ? undefined : report(rule, path, ...rest));
  for (const field of type === 'k8s' ? (['apiVersion', 'kind'] as const) : []) {
    if (!resource[field])
      unlessFilled('missing-field', [...at, field], `The object has no ${quote(field)}.`, `Set ${quote(field)}.`);
  }
  if (operation === 'submit-from') {
    const lost = parameters.find(([{ dest }]) => dest?.startsWith('spec.'));
    if (lost)
      report(
        'ignored-field',
        [...lost[1], 'dest'],
        '"submit-from" reads only the name of the object, so this value is lost.',
        'Use "submit" with a "workflowTemplateRef".',
      );
    return;
  }
  // Any other operation may give just a name, or a part of an object.
  const isWhole = ['create', 'submit'].includes(operation);
  const object = checkShape(resource, at, version, (rule, ...rest) =>
    isWhole || rule !== 'missing-field' ? unlessFilled(rule, ...rest) : undefined,
  );
  // Flags for the `argo` command, or parameters that are themselves rewritten, can change anything.
  const isOpen =
    Boolean(
      trigger.template?.argoWorkflow?.args?.some((word) =>
        /^(?:-[pfl]|--(?:param|entry|name|generate|from|label))/.test(word),
      ),
    ) ||
    Boolean(
      trigger.parameters?.some(({ dest }) => /^\w+\.(?:parameters\.\d+\.dest|source(?:\.\w+)?)$/.test(dest ?? '')),
    );
  if (object?.kind === 'Workflow' && startsWorkflow(submission, object))
    checkSubmitted(submission, object, isOpen, context);
}
