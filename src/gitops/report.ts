import type { Manifest } from '../../constructs/api/index.js';
import { checkManifests } from '../../constructs/checks/index.js';
import { InputError } from '../../constructs/text/input-error.js';
import { parseManifests } from '../manifests/index.js';
import { describe, type Files, KUSTOMIZATION } from './layout.js';
import { type Review, review } from './review.js';

export interface FileChange {
  readonly file: string;
  readonly change: 'added' | 'changed' | 'removed';
  /** Such as `Sensor argo/hub`. */
  readonly resource?: string;
}

export interface ChangeReport extends Review {
  readonly files: FileChange[];
}

/** A file that was broken by hand counts as changed, but says nothing about what it was. */
function manifestIn(file: string, text: string | undefined): Manifest | undefined {
  if (text === undefined || file === KUSTOMIZATION) return undefined;
  try {
    const manifest = parseManifests(text, file)[0]?.manifest;
    if (!manifest || (manifest.apiVersion?.startsWith('argoproj.io/') && !manifest.spec)) return undefined;
    const isBroken = checkManifests([manifest]).some(({ rule }) => rule === 'field-type');
    return isBroken ? undefined : manifest;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** `manifests` holds what each file of `after` was written from. */
export function compare(before: Files, after: Files, manifests: ReadonlyMap<string, Manifest>): ChangeReport {
  const files: FileChange[] = [];
  const old: Manifest[] = [];
  for (const file of new Set([...after.keys(), ...[...before.keys()].sort()])) {
    const isSame = before.get(file) === after.get(file);
    const was = isSame ? manifests.get(file) : manifestIn(file, before.get(file));
    if (was) old.push(was);
    if (isSame) continue;
    const manifest = manifests.get(file) ?? was;
    const change = !before.has(file) ? 'added' : after.has(file) ? 'changed' : 'removed';
    files.push({ file, change, resource: manifest && describe(manifest) });
  }
  return { files, ...review(old, [...manifests.values()]) };
}

const SIGNS = { added: '+', changed: '~', removed: '-' };

/** Such as `2 added, 1 changed`. */
export function tally(files: readonly FileChange[]): string {
  const counts = Object.keys(SIGNS).map((change) => [files.filter((file) => file.change === change).length, change]);
  return counts.flatMap(([count, change]) => (count ? `${count} ${change}` : [])).join(', ');
}

/** The report as paragraphs, for a terminal or a commit message. */
export const paragraphs = ({ warnings, changes, files }: ChangeReport): string[] =>
  [
    warnings.map((warning) => `warning: ${warning}`),
    changes,
    files.map(({ file, change, resource }) => `${SIGNS[change]} ${resource ?? file}`),
  ].flatMap((lines) => (lines.length > 0 ? lines.join('\n') : []));
