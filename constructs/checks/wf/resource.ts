import type { wf } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { replaceTags } from '../syntax/tags.js';
import { ParseError, attempt } from '../syntax/tokens.js';
import { parseYaml } from '../syntax/yaml.js';
import { namesIn, quote, suggest } from '../values.js';

export function checkResource(
  template: wf.Template,
  resource: wf.ResourceTemplate,
  at: FieldPath,
  report: Report,
): void {
  const { action, manifest, manifestFrom } = resource;
  if (action === 'get' || action === 'delete') return;
  if (!manifest && !manifestFrom) {
    report('missing-field', [...at, 'manifest'], 'This action needs "manifest" or "manifestFrom".', 'Set one of them.');
  }
  const artifact = manifestFrom?.artifact?.name;
  const inputs = namesIn(template.inputs?.artifacts);
  if (artifact !== undefined && !inputs.includes(artifact)) {
    const message = `This template has no input artifact ${quote(artifact)}.`;
    report('resource-manifest', [...at, 'manifestFrom', 'artifact', 'name'], message, suggest(artifact, inputs));
  }
  // A tag that opens the text or a line may give any amount of YAML.
  if (!manifest || /^\s*\{\{/m.test(manifest)) return;
  const parsed = attempt(() => parseYaml(replaceTags(manifest, () => 'x')));
  if (parsed instanceof ParseError)
    report('resource-manifest', [...at, 'manifest'], `This is not valid YAML: ${parsed.message}.`);
}
