import type { Manifest } from '../../constructs/api/index.js';
import { formatFieldPath } from '../../constructs/checks/finding.js';
import { checkShape } from '../../constructs/checks/shape/check-shape.js';
import { DEFAULT_VERSION } from '../../constructs/checks/versions.js';
import { InputError } from '../../constructs/text/input-error.js';
import type { LoadedManifest } from '../manifests/index.js';

/** The kinds that the event engine reads. */
export const EVENT_KINDS = ['Sensor', 'EventSource', 'EventBus'];

/** Types that Go's decoder refuses, so that the object does nothing in a cluster. */
const FATAL = 'field-type';

/**
 * The manifests, once those of the given kinds are known to have the types that the code reading them expects.
 * Otherwise it throws `InputError`, with every fault.
 */
export function wellTyped(
  loaded: readonly (Pick<LoadedManifest, 'manifest'> & Partial<LoadedManifest>)[],
  kinds: readonly string[],
): Manifest[] {
  const problems: string[] = [];
  const manifests = loaded.map(({ manifest, file, locate }) => {
    if (!kinds.includes(manifest.kind ?? '')) return manifest;
    checkShape(manifest, [], DEFAULT_VERSION, (rule, path, message) => {
      // The object of a trigger is only text to the Sensor.
      if (rule !== FATAL || path.includes('resource')) return;
      const where = locate ? `${file}:${locate(path).line}` : `${manifest.kind} ${manifest.metadata?.name}`;
      problems.push(`${where}: ${formatFieldPath(path)}: ${message}`);
    });
    return withoutNulls(manifest) as Manifest;
  });
  if (problems.length > 0) throw new InputError(problems.join('\n'));
  return manifests;
}

/** Go reads a null field as absent, and a null item as an empty one. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutNulls(item ?? {}));
  if (typeof value !== 'object' || value === null) return value;
  const fields = Object.entries(value).filter(([, field]) => field !== null);
  return Object.fromEntries(fields.map(([key, field]) => [key, key === 'source' ? field : withoutNulls(field)]));
}
