import { isDeepStrictEqual } from 'node:util';
import type { Manifest } from '../api/index.js';
import { InputError } from '../text/input-error.js';
import { rightsNeededBy } from './accounts.js';
import { isRuleId, type Report, RULES } from './catalog/index.js';
import type { Context } from './context.js';
import { checkEventBus } from './ev/bus.js';
import { checkSensor } from './ev/sensor.js';
import { checkEventSource } from './ev/source.js';
import type { FieldPath, Finding } from './finding.js';
import { checkMetadata } from './metadata.js';
import { checkRights, grantFor, type Need } from './rights.js';
import { type ArgoObject, checkShape } from './shape/check-shape.js';
import { quote, suggest } from './values.js';
import { ARGO_WORKFLOWS_VERSIONS, type ArgoWorkflowsVersion, DEFAULT_VERSION } from './versions.js';
import { checkCronWorkflow } from './wf/cron.js';
import { checkEventBinding, checkWorkflow, checkWorkflowTemplate } from './wf/objects.js';
import { World } from './world.js';

/** Its value lists, with commas, the warnings that are meant in this object. */
export const IGNORE_ANNOTATION = 'glyphwork.dev/ignore';

export interface CheckOptions {
  /**
   * The version of Argo Workflows that the manifests must run on.
   * @default '4.0'
   */
  readonly argoWorkflows?: ArgoWorkflowsVersion;
}

function checkObject(object: ArgoObject, context: Context): void {
  checkMetadata(object, [], context.report);
  const { name } = object.metadata;
  const twin = context.world
    .candidates(object.kind, name, context.namespace)
    .find(({ metadata }) => metadata.namespace === context.namespace);
  if (twin && !isDeepStrictEqual(twin, object)) {
    context.report('duplicate-object', ['metadata', 'name'], `Another ${object.kind} is also named ${quote(name)}.`);
  }
  for (const need of rightsNeededBy(object, context.world)) checkRights(need, context);
  switch (object.kind) {
    case 'Workflow':
      return checkWorkflow(object, [], context);
    case 'WorkflowTemplate':
    case 'ClusterWorkflowTemplate':
      return checkWorkflowTemplate(object, context);
    case 'CronWorkflow':
      return checkCronWorkflow(object, context);
    case 'WorkflowEventBinding':
      return checkEventBinding(object, context);
    case 'EventBus':
      return checkEventBus(object, context);
    case 'EventSource':
      return checkEventSource(object, context);
    case 'Sensor':
      return checkSensor(object, context);
  }
}

function ignoredRules({ metadata }: ArgoObject, report: Report): Set<string> {
  const ids = metadata.annotations?.[IGNORE_ANNOTATION]?.split(/[\s,]+/).filter(Boolean) ?? [];
  const isWarning = (id: string): boolean => isRuleId(id) && RULES[id].severity === 'warning';
  for (const id of ids.filter((each) => !isWarning(each))) {
    const path = ['metadata', 'annotations', IGNORE_ANNOTATION];
    if (isRuleId(id)) report('unknown-ignore', path, `${quote(id)} is an error, and cannot be silenced.`);
    else report('unknown-ignore', path, `There is no rule ${quote(id)}.`, suggest(id, Object.keys(RULES)));
  }
  return new Set(ids.filter(isWarning));
}

/** Collects one object's findings. A value of the wrong type gets that finding alone. */
function collector(object: number, findings: Finding[]): Report {
  const seen = new Set<string>();
  const mistyped = new Set<string>();
  const keyOf = (path: FieldPath): string => path.join('\0');
  return (rule, path, message, fix) => {
    if (mistyped.size > 0 && path.some((_, index) => mistyped.has(keyOf(path.slice(0, index + 1))))) return;
    if (seen.size === seen.add(keyOf([rule, message, ...path])).size) return;
    if (rule === 'field-type') mistyped.add(keyOf(path));
    findings.push({ rule, severity: RULES[rule].severity, object, path, message, fix: fix || RULES[rule].fix });
  };
}

/** Checks manifests, each alone and all together. It changes nothing, and reads no file and no cluster. */
export function checkManifests(manifests: readonly Manifest[], options: CheckOptions = {}): Finding[] {
  const version = options.argoWorkflows ?? DEFAULT_VERSION;
  if (!ARGO_WORKFLOWS_VERSIONS.includes(version)) {
    const known = ARGO_WORKFLOWS_VERSIONS.join(', ');
    throw new InputError(`Argo Workflows ${quote(version)} is not a target. Use one of ${known}.`);
  }
  const subjects = manifests.map((manifest, index) => {
    const findings: Finding[] = [];
    const report = collector(index, findings);
    return { findings, report, object: checkShape(manifest, [], version, report) };
  });
  const world = World.of(
    manifests,
    subjects.map(({ object }) => object),
  );
  return subjects.flatMap(({ object, findings, report }) => {
    if (!object) return findings;
    const ignored = ignoredRules(object, report);
    checkObject(object, { report, version, world, namespace: object.metadata.namespace });
    return findings.filter(({ rule }) => !ignored.has(rule));
  });
}

/** Every right that the objects' pods need, and the verbs of it that the given roles do not grant. */
export function neededRights(manifests: readonly Manifest[]): (Need & { missing: readonly string[] })[] {
  const objects = manifests.map((manifest) => checkShape(manifest, [], DEFAULT_VERSION, () => {}));
  const world = World.of(manifests, objects);
  return objects
    .flatMap((object) => (object ? rightsNeededBy(object, world) : []))
    .map((need) => ({ ...need, missing: grantFor(need, world).missing }));
}
