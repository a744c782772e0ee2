import { realpathSync, statSync } from 'node:fs';
import { InputError } from '../../constructs/text/input-error.js';
import { filesUnder, readLimited, STDIN, unreadable } from './files.js';
import { chartOf, hasHelmActions, helmChartError, helmTemplateError } from './helm.js';
import { patchesNamedBy } from './kustomize.js';
import { type LoadedManifest, parseManifests } from './parse.js';

export interface ReadResult {
  readonly manifests: LoadedManifest[];
  /** One message for each input that could not be read. */
  readonly problems: string[];
}

function readFile(file: string, isNamed: boolean): LoadedManifest[] {
  const text = readLimited(file);
  // A folder also holds lock files, settings and data, which need not even parse.
  if (!isNamed && !/\b(?:apiVersion|kind)\b/.test(text)) return [];
  const chart = file !== STDIN && text.includes('{{') ? chartOf(file) : undefined;
  if (chart !== undefined) throw helmChartError(chart);
  let loaded: LoadedManifest[];
  try {
    loaded = parseManifests(text, file);
  } catch (error) {
    throw error instanceof InputError && hasHelmActions(text) ? helmTemplateError(file) : error;
  }
  // A script may hold Helm's syntax as text. A name cannot.
  const names = loaded.map(({ manifest: { metadata } }) => [
    metadata?.name,
    metadata?.generateName,
    metadata?.namespace,
  ]);
  if (hasHelmActions(JSON.stringify(names))) throw helmTemplateError(file);
  return loaded;
}

function expand(path: string): string[] {
  try {
    return path === '-' ? [STDIN] : statSync(path).isDirectory() ? filesUnder(path) : [path];
  } catch (error) {
    throw unreadable(path, error);
  }
}

function identity(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    return file;
  }
}

/** Reads files, folders and `-` for standard input, and goes on past those that it cannot read. */
export function readManifests(paths: readonly string[]): ReadResult {
  const problems = new Set<string>();
  const attempt = <T>(read: () => T[]): T[] => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.add(error.message);
      return [];
    }
  };
  const seen = new Set<string>();
  const files = paths.flatMap((path) => attempt(() => expand(path)));
  const patches = new Set(files.flatMap((file) => attempt(() => patchesNamedBy(file))).map(identity));
  const manifests = files
    .filter((file) => paths.includes(file) || !patches.has(identity(file)))
    .filter((file) => seen.size < seen.add(identity(file)).size)
    .flatMap((file) => attempt(() => readFile(file, file === STDIN || paths.includes(file))));
  if (manifests.length === 0 && problems.size === 0) {
    problems.add(`${paths.map((path) => (path === '-' ? STDIN : path)).join(', ')}: no Kubernetes objects found.`);
  }
  return { manifests, problems: [...problems] };
}

/** Like {@link readManifests}, but any problem is an `InputError` that lists them all. */
export function loadManifests(paths: readonly string[]): LoadedManifest[] {
  const { manifests, problems } = readManifests(paths);
  if (problems.length > 0) throw new InputError(problems.join('\n'));
  return manifests;
}
