// What a GitOps folder holds: one file per resource, and a kustomization.yaml that lists them.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Manifest } from '../../constructs/api/index.js';
import { compareText, shortHash } from '../../constructs/core/names.js';
import { toYaml } from '../../constructs/core/yaml.js';
import { decodeLossy } from '../../constructs/text/decode.js';
import { InputError } from '../../constructs/text/input-error.js';

/** Text by file name. */
export type Files = ReadonlyMap<string, string>;

export const KUSTOMIZATION = 'kustomization.yaml';
const LONGEST_STEM = 120;

/** The first line of each file. It names the file, so that a copy under another name is its maker's and stays. */
export const markOf = (file: string): string => `# ${file} is written by glyphwork synth.`;

export const isOurs = (file: string, text: string): boolean => text.startsWith(markOf(file));

/** As we would have written it, whatever line ends and encoding a checkout gave it. */
export const normalised = (bytes: Uint8Array): string => decodeLossy(bytes).replace(/\r\n?/g, '\n');

/** `<namespace>_<kind>_<name>.yaml`. It depends on nothing but the resource's identity. */
export function fileNameOf({ apiVersion = '', kind = '', metadata }: Manifest): string {
  const group = apiVersion.split('/').at(-2) ?? '';
  const isFamiliar = /^[a-z]*$|\.k8s\.io$|^argoproj\.io$/.test(group);
  const type = kind.toLowerCase() + (isFamiliar ? '' : `.${group}`);
  const parts = [metadata?.namespace, type, metadata?.name].flatMap((part) => part || []);
  const stem = parts.map((part) => `${part}`.toLowerCase().replace(/^\W|[^a-z0-9.-]/g, '-')).join('_');
  // A Role's name may hold capitals and colons, which some file systems fold or refuse.
  const isExact = stem === parts.join('_') && stem.length <= LONGEST_STEM;
  return isExact ? `${stem}.yaml` : `${stem.slice(0, LONGEST_STEM)}_${shortHash(parts.join('/'))}.yaml`;
}

export const describe = ({ kind, metadata }: Manifest): string =>
  `${kind} ${metadata?.namespace ? `${metadata.namespace}/` : ''}${metadata?.name ?? metadata?.generateName ?? ''}`;

export function resourceFiles(manifests: readonly Manifest[]): Files {
  const files = new Map<string, string>();
  const problems: string[] = [];
  for (const manifest of manifests) {
    const file = fileNameOf(manifest);
    if (!manifest.metadata?.name) problems.push(`${describe(manifest)} has no metadata.name, which a sync needs.`);
    else if (files.has(file)) problems.push(`${describe(manifest)} is synthesized twice. Rename or remove one.`);
    files.set(file, `${markOf(file)} Edits are lost.\n${toYaml(manifest)}`);
  }
  if (problems.length > 0) throw new Error(problems.join('\n'));
  return new Map([...files].sort(([a], [b]) => compareText(a, b)));
}

export interface Folder {
  readonly ours: Files;
  /** The names of all else at its top level. */
  readonly foreign: readonly string[];
  /** Those of them that look like manifests. */
  readonly foreignManifests: readonly string[];
}

export function readFolder(dir: string): Folder {
  const folder = { ours: new Map<string, string>(), foreign: [] as string[], foreignManifests: [] as string[] };
  for (const entry of existsSync(dir) ? readdirSync(dir, { withFileTypes: true }) : []) {
    const { name } = entry;
    const text = entry.isFile() && /\.(ya?ml|json)$/.test(name) ? normalised(readFileSync(join(dir, name))) : '';
    if (isOurs(name, text)) folder.ours.set(name, text);
    else {
      folder.foreign.push(name);
      if (/\bapiVersion"?\s*:/.test(text) && /\bkind"?\s*:/.test(text)) folder.foreignManifests.push(name);
    }
  }
  return folder;
}

export function refuseToOverwrite(dir: string, { foreign }: Folder, files: Files): void {
  // kustomize refuses a folder that has its file under two of these names.
  const clashes = (name: string): boolean => files.has(name.toLowerCase()) || /^kustomization(\.ya?ml)?$/i.test(name);
  const problems = foreign.filter(clashes).map((name) => {
    const adopt = name === KUSTOMIZATION ? `, or share it by making its first line "${markOf(name)}"` : '';
    return `${join(dir, name)} is in the way, and glyphwork did not write it. Use another folder, move it${adopt}.`;
  });
  if (problems.length > 0) throw new InputError(problems.join('\n'));
}
