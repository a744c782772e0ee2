import type { Document } from 'yaml';
import type { Manifest } from '../../constructs/api/index.js';
import type { FieldPath } from '../../constructs/checks/finding.js';
import { InputError } from '../../constructs/text/input-error.js';
import { documents } from './documents.js';
import { Refusal } from './limits.js';
import { offsetOf, type Position, positions } from './locate.js';
import { DataReader } from './to-data.js';

export interface LoadedManifest {
  /** As Kubernetes would read it. Its fields may have any type until the checks have passed it. */
  readonly manifest: Manifest;
  readonly file: string;
  /** The whole file, with `\n` line ends. */
  readonly text: string;
  /** Keys that are written more than once. The manifest holds the last value. */
  readonly duplicates: readonly FieldPath[];
  /** Where a field is written, or else the nearest field above it. */
  locate(path: FieldPath): Position;
}

/** The objects in a document, each with its path: the document itself, or the items of a list. */
function* objects(data: unknown, path: FieldPath): Generator<[Manifest, FieldPath]> {
  if (typeof data !== 'object' || data === null) return;
  if (Array.isArray(data)) {
    for (const [index, item] of data.entries()) yield* objects(item, [...path, index]);
  } else if ('kind' in data && typeof data.kind === 'string' && data.kind.endsWith('List') && 'items' in data) {
    yield* objects(data.items, [...path, 'items']);
  } else if ('kind' in data || 'apiVersion' in data) {
    yield [data as Manifest, path];
  }
}

/** The objects in YAML or JSON text. Documents that are not Kubernetes objects are left out. */
export function parseManifests(source: string, file: string): LoadedManifest[] {
  const text = source.replace(/^\uFEFF/, '').replaceAll(/\r\n?/g, '\n');
  const position = positions(text);
  const reader = new DataReader();
  const loaded: LoadedManifest[] = [];
  try {
    for (const document of documents(text)) {
      const [error] = document.errors;
      if (error) throw new Refusal(error.pos[0], `not valid YAML or JSON: ${error.message}.`);
      const { data, duplicates } = reader.read(document.contents);
      // Trees are large and few are needed again, so a document is parsed anew when a position is asked for.
      const start = text.lastIndexOf('\n', document.range[0]) + 1;
      const end = document.range[2];
      let tree: Document.Parsed | undefined;
      for (const [manifest, prefix] of objects(data, [])) {
        const isOwn = (path: FieldPath): boolean => prefix.every((step, index) => path[index] === step);
        loaded.push({
          manifest,
          file,
          text,
          duplicates: duplicates.filter(isOwn).map((path) => path.slice(prefix.length)),
          locate(path) {
            tree ??= [...documents(text.slice(start, end))][0];
            return position(start + (tree ? offsetOf(tree, [...prefix, ...path]) : 0));
          },
        });
      }
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { line, column } = position(error.offset);
    throw new InputError(`${file}:${line}:${column}: ${error.message}`);
  }
  return loaded;
}
