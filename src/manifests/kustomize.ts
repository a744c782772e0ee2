import { basename, dirname, join } from 'node:path';
import { attempt } from '../../constructs/checks/syntax/tokens.js';
import { parseYaml } from '../../constructs/checks/syntax/yaml.js';
import { isRecord } from '../../constructs/text/record.js';
import { readLimited } from './files.js';

/** The files that a kustomization applies as patches. They look like objects, and are only parts of them. */
export function patchesNamedBy(file: string): string[] {
  if (!/^kustomization\.ya?ml$/.test(basename(file))) return [];
  const kustomization = attempt(() => parseYaml(readLimited(file)));
  if (!isRecord(kustomization)) return [];
  return [kustomization.patches, kustomization.patchesStrategicMerge]
    .flat()
    .map((patch) => (isRecord(patch) ? patch.path : patch))
    .filter((path) => typeof path === 'string')
    .map((path) => join(dirname(file), path));
}
