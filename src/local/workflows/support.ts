// Which fields the runner follows, and which mean nothing on one machine. It refuses every other by name.
import type { wf } from '../../../constructs/api/index.js';

const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

const PLACEMENT = `affinity automountServiceAccountToken executor hostAliases metrics nodeSelector podSpecPatch
  schedulerName securityContext serviceAccountName tolerations`;

const KNOWN = {
  workflow: words(`activeDeadlineSeconds arguments entrypoint hooks onExit parallelism retryStrategy synchronization
    templateDefaults templates volumeClaimTemplates volumes workflowMetadata workflowTemplateRef
    ${PLACEMENT} archiveLogs artifactGC artifactRepositoryRef dnsConfig dnsPolicy imagePullSecrets podDisruptionBudget
    podGC podMetadata podPriorityClassName priority ttlStrategy volumeClaimGC`),
  template: words(`activeDeadlineSeconds container dag inputs name outputs parallelism resource retryStrategy script
    suspend synchronization timeout volumes
    ${PLACEMENT} annotations archiveLocation metadata priorityClassName`),
  container: words(`args command env envFrom source volumeMounts workingDir
    image imagePullPolicy name ports resources securityContext terminationMessagePath terminationMessagePolicy`),
  defaults: words(PLACEMENT),
  dag: words('failFast target tasks'),
  task: words(`arguments continueOn dependencies depends hooks inline name onExit template templateRef when withItems
    withParam withSequence`),
  hooks: words('exit'),
};

/** Something that Argo can do and the local runner cannot. */
export class Unsupported extends Error {
  constructor(what: string) {
    super(`a local run does not support ${what}. Run this on a cluster, or fake the step in a test.`);
  }
}

const others = (object: object | undefined, known: Set<string>, prefix = ''): string[] =>
  Object.keys(object ?? {})
    .filter((field) => !known.has(field))
    .map((field) => prefix + field);

/** A patch of limits or security settings changes nothing here. One of what runs would. */
const patched = ({ podSpecPatch = '' }: { podSpecPatch?: string } = {}, prefix = ''): string[] =>
  /\b(args|command|env|envFrom|volumeMounts|workingDir)"?:/.test(podSpecPatch) ? [`${prefix}podSpecPatch`] : [];

function refuse(fields: readonly string[]): void {
  if (fields.length > 0) throw new Unsupported(fields.map((field) => `"${field}"`).join(', '));
}

export function checkWorkflow(spec: wf.WorkflowSpec): void {
  refuse([
    ...others(spec, KNOWN.workflow, 'spec.'),
    ...others(spec.hooks, KNOWN.hooks, 'spec.hooks.'),
    ...others(spec.templateDefaults, KNOWN.defaults, 'spec.templateDefaults.'),
    ...patched(spec, 'spec.'),
    ...patched(spec.templateDefaults, 'spec.templateDefaults.'),
  ]);
}

export function checkTemplate(template: wf.Template): void {
  refuse([
    ...others(template, KNOWN.template),
    ...patched(template),
    ...others(template.container, KNOWN.container, 'container.'),
    ...others(template.script, KNOWN.container, 'script.'),
    ...others(template.dag, KNOWN.dag, 'dag.'),
    ...(template.dag?.tasks ?? []).flatMap((task) => [
      ...others(task, KNOWN.task, `${task.name}.`),
      ...others(task.hooks, KNOWN.hooks, `${task.name}.hooks.`),
    ]),
  ]);
}
