import { join } from 'node:path';
import { isMap, parseDocument } from 'yaml';
import { InputError } from '../../constructs/text/input-error.js';
import { type Files, type Folder, KUSTOMIZATION, markOf } from './layout.js';

const EMPTY = `${markOf(KUSTOMIZATION)} Resources and fields that you add are kept.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
`;

export interface Kustomization {
  readonly text: string;
  /** Manifests in the folder that it does not name, and that therefore do not reach the cluster. */
  readonly unlisted: readonly string[];
}

/** The folder's kustomization.yaml, listing `files` and whatever its owner added. */
export function kustomizationFor(dir: string, folder: Folder, files: Files): Kustomization {
  const before = folder.ours.get(KUSTOMIZATION) ?? EMPTY;
  const document = parseDocument(before);
  const listed: unknown = document.errors.length === 0 && isMap(document.contents) && (document.toJS().resources ?? []);
  if (!Array.isArray(listed)) {
    const cause = document.errors[0]?.message ?? '"resources" is not a list';
    throw new InputError(`${join(dir, KUSTOMIZATION)} cannot be read. Repair or delete it: ${cause}`);
  }
  // A missing file that is named like ours was ours. Any other entry is left for kustomize to judge.
  const wasOurs = (entry: string): boolean =>
    folder.ours.has(entry) || (/^[\w.-]+_[\w.-]+\.yaml$/.test(entry) && !folder.foreign.includes(entry));
  const theirs = listed.map(String).filter((entry) => !wasOurs(entry.replace(/^\.\//, '')));
  const resources = [...files.keys(), ...theirs];

  document.set('resources', resources);
  const unchanged = resources.toSorted().join('\n') === listed.toSorted().join('\n');
  const text = unchanged ? before : document.toString({ lineWidth: 0 });
  const named = new Set(JSON.stringify(document).split(/["=]|\.\//));
  return { text, unlisted: folder.foreignManifests.filter((name) => !named.has(name)) };
}
