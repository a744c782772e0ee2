import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { hasTag, replaceTags } from '../syntax/tags.js';
import { quote } from '../values.js';

export const VALUE_NAME = /^[-\w]+$/;
const NODE_NAME = /^[a-zA-Z\d][-a-zA-Z\d]{0,127}$/;

/** Argo fills in the tags that it can before it looks at a name, unless that name is a template's or an input's. */
function asValidated(name: string, at: FieldPath, isValue: boolean): string {
  if (!hasTag(name) || at.at(-2) === 'templates' || at.at(-3) === 'inputs') return name;
  return replaceTags(name, ({ body }) =>
    body.startsWith('workflow.') || (isValue && body.startsWith('inputs.')) ? 'x' : undefined,
  );
}

/** `what` is a word such as "task". Parameters and artifacts have the looser format. */
export function checkNames(items: readonly [{ name?: string }, FieldPath][], what: string, report: Report): void {
  if (items.length === 0) return;
  const isValue = what === 'parameter' || what === 'artifact';
  const seen = new Set<string>();
  for (const [{ name }, at] of items) {
    if (!name) {
      report('missing-field', [...at, 'name'], `This ${what} has no name.`, 'Set "name".');
    } else if (!(isValue ? VALUE_NAME : NODE_NAME).test(asValidated(name, at, isValue))) {
      const fix = isValue ? 'Use letters, digits, "_" and "-".' : '';
      report('name-format', [...at, 'name'], `${quote(name)} is not a valid ${what} name.`, fix);
    } else if (seen.size === seen.add(name).size) {
      report('duplicate-name', [...at, 'name'], `Two ${what}s are named ${quote(name)}.`);
    }
  }
}
