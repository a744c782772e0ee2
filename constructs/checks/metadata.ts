import type { k8s } from '../api/index.js';
import type { Report } from './catalog/index.js';
import type { FieldPath } from './finding.js';
import { isDnsLabel, isDnsSubdomain, isLabelKey, isLabelValue } from './names.js';
import type { ArgoObject } from './shape/check-shape.js';
import { hasTag } from './syntax/tags.js';
import { entriesOf, quote } from './values.js';

/** With `allowTags`, text that Argo fills in later is left alone. */
export function checkLabels(
  metadata: Pick<k8s.ObjectMeta, 'labels' | 'annotations'> | undefined,
  at: FieldPath,
  report: Report,
  allowTags = false,
): void {
  if (!metadata) return;
  const isFixed = (text: string): boolean => !allowTags || !hasTag(text);
  for (const [key, value, path] of entriesOf(metadata.labels, at, 'labels')) {
    if (isFixed(key) && !isLabelKey(key)) report('label-format', path, `${quote(key)} is not a valid label key.`);
    if (isFixed(value) && !isLabelValue(value)) {
      report('label-format', path, `${quote(value)} is not a valid label value.`);
    }
  }
  for (const [key, , path] of entriesOf(metadata.annotations, at, 'annotations')) {
    if (isFixed(key) && !isLabelKey(key.toLowerCase())) {
      report('label-format', path, `${quote(key)} is not a valid annotation key.`);
    }
  }
}

export function checkMetadata({ kind, metadata }: ArgoObject, at: FieldPath, report: Report): void {
  const { name, generateName, namespace } = metadata;
  const path = [...at, 'metadata'];
  // A CronWorkflow's runs add a timestamp to its name, and must still fit in a label.
  const limit = kind === 'CronWorkflow' ? 52 : kind === 'WorkflowEventBinding' ? 253 : 63;
  if (!name && !generateName) {
    report('object-name', [...path, 'name'], `The ${kind} has no name.`, 'Set "name" or "generateName".');
  } else if (name && name.length > limit) {
    const message = `The name has ${name.length} characters, and the limit for this kind is ${limit}.`;
    report('object-name', [...path, 'name'], message, 'Shorten it.');
  } else if (!isDnsSubdomain(name || `${generateName?.replace(/-$/, 'x')}`)) {
    report(
      'object-name',
      [...path, name ? 'name' : 'generateName'],
      `${quote(name || generateName)} is not a valid name.`,
    );
  }
  if (namespace && !isDnsLabel(namespace)) {
    report('object-name', [...path, 'namespace'], `${quote(namespace)} is not a valid namespace.`);
  }
  checkLabels(metadata, path, report);
}
