// What templates expect from the workflow that runs them.
import type { wf } from '../../api/index.js';
import type { FieldPath } from '../finding.js';
import { hasTag } from '../syntax/tags.js';
import { namesIn } from '../values.js';
import { containersOf } from './model.js';
import { eachString, parameterOf, variablesInTags } from './variables.js';

export type Use = readonly [name: string, at: FieldPath];

/** The volumes that a template mounts and does not declare. */
export function mountsOf(template: wf.Template, at: FieldPath): Use[] {
  const own = namesIn(template.volumes);
  if (own.some(hasTag)) return [];
  const holders: [Pick<wf.UserContainer, 'volumeMounts'>, FieldPath][] = containersOf(template, at);
  if (template.containerSet) holders.push([template.containerSet, [...at, 'containerSet']]);
  const uses: Use[] = [];
  for (const [{ volumeMounts }, path] of holders) {
    volumeMounts?.forEach(({ name }, index) => {
      if (name !== '' && !hasTag(name) && !own.includes(name))
        uses.push([name, [...path, 'volumeMounts', index, 'name']]);
    });
  }
  return uses;
}

/** The parameters that the tags below a value read. */
export function parametersReadBy(value: unknown, root: 'workflow' | 'inputs'): Use[] {
  const uses: Use[] = [];
  eachString(value, [], (text, at) => {
    if (!text.includes(root)) return;
    for (const variable of variablesInTags(text)) {
      const name = variable.inExpression && at.at(-1) === 'manifest' ? undefined : parameterOf(variable, root);
      if (name !== undefined) uses.push([name, [...at]]);
    }
  });
  return uses;
}

export interface Needs {
  readonly volumes: readonly Use[];
  readonly parameters: readonly Use[];
}

/** With paths from the template down. */
export const needsOf = (template: wf.Template): Needs => ({
  volumes: mountsOf(template, []),
  parameters: parametersReadBy(template, 'workflow'),
});
