import type { Document } from 'yaml';
import type { Manifest } from '../../constructs/api/index.js';
import type { FieldPath } from '../../constructs/checks/finding.js';
import { endOfFlow, isRefusedByGo, reindent } from '../../constructs/checks/syntax/yaml.js';
import { startsWithPath } from '../../constructs/checks/values.js';
import { InputError } from '../../constructs/text/input-error.js';
import { documents } from './documents.js';
import { Refusal } from './limits.js';
import { offsetOf, type Position, positions } from './locate.js';
import { DataReader, QUOTE_TAGS } from './to-data.js';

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

/** JSON objects one after another, as `jq` prints them and `kubectl` reads them, made into one list. */
function joinJsonStream(text: string): string {
  const parts: string[] = [];
  const opening = /\s*(?=\{)/y;
  let at = 0;
  for (opening.lastIndex = at; opening.test(text); opening.lastIndex = at) {
    const end = endOfFlow(text, opening.lastIndex);
    if (end === undefined) break;
    parts.push(text.slice(at, end));
    at = end;
  }
  return parts.length > 1 && text.slice(at).trim() === '' ? `[${parts.join(',')}]` : text;
}

/** `parsed` is the text, or a mended form of it with the same lines. */
function load(parsed: string, text: string, file: string): LoadedManifest[] {
  const position = positions(parsed, text);
  const reader = new DataReader();
  const loaded: LoadedManifest[] = [];
  try {
    for (const document of documents(parsed)) {
      const error = document.errors.find(isRefusedByGo);
      if (error) {
        const mended = parsed === text ? joinJsonStream(reindent(text)) : parsed;
        if (mended !== parsed) return load(mended, text, file);
        const isTag = /^[^"'#\n]*\{\{/.test(parsed.slice(parsed.lastIndexOf('\n', error.pos[0]) + 1));
        throw new Refusal(error.pos[0], `not valid YAML or JSON: ${error.message}.${isTag ? ` ${QUOTE_TAGS}` : ''}`);
      }
      const { data, duplicates } = reader.read(document.contents);
      // Trees are large and few are needed again, so a document is parsed anew when a position is asked for.
      const start = parsed.lastIndexOf('\n', document.range[0]) + 1;
      const end = document.range[2];
      let tree: Document.Parsed | undefined;
      for (const [manifest, prefix] of objects(data, [])) {
        loaded.push({
          manifest,
          file,
          text,
          duplicates: duplicates
            .filter((path) => startsWithPath(path, prefix))
            .map((path) => path.slice(prefix.length)),
          locate(path) {
            tree ??= [...documents(parsed.slice(start, end))][0];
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

/** The objects in YAML or JSON text. Documents that are not Kubernetes objects are left out. */
export function parseManifests(source: string, file: string): LoadedManifest[] {
  const text = source.replace(/^\uFEFF/, '').replaceAll(/\r\n?/g, '\n');
  return load(text, text, file);
}
