import { type Document, isAlias, isMap, isNode, isScalar, isSeq, type Pair } from 'yaml';
import type { FieldPath } from '../../constructs/checks/finding.js';
import { isMergeKey, scalarValue } from './to-data.js';

/** Both count from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

const lineStarts = (text: string): number[] => [0, ...Array.from(text.matchAll(/\n/g), (match) => match.index + 1)];

/** Turns offsets in `parsed` into positions in `written`, whose lines may be indented less. Works on first use. */
export function positions(parsed: string, written: string): (offset: number) => Position {
  let starts: number[] | undefined;
  let writtenStarts: number[] | undefined;
  return (offset) => {
    starts ??= lineStarts(parsed);
    writtenStarts ??= parsed === written ? starts : lineStarts(written);
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    const [start = 0, writtenStart = 0] = [starts[low], writtenStarts[low]];
    const margin = (text: string, from: number): number => text.slice(from, from + 1000).search(/[^ []|$/);
    const added = margin(parsed, start) - margin(written, writtenStart);
    return { line: low + 1, column: Math.max(1, offset - start - added + 1) };
  };
}

function findPair(document: Document, from: unknown, name: string): Pair | undefined {
  const node = isAlias(from) ? from.resolve(document) : from;
  if (!isMap(node)) return undefined;
  for (const pair of node.items.toReversed()) {
    if (isMergeKey(pair.key)) {
      for (const source of isSeq(pair.value) ? pair.value.items : [pair.value]) {
        const merged = findPair(document, source, name);
        if (merged) return merged;
      }
    } else if (isScalar(pair.key) && String(scalarValue(pair.key)) === name) {
      return pair;
    }
  }
  return undefined;
}

/** The offset of a field's key, or of the nearest field above it that is written. */
export function offsetOf(document: Document.Parsed, path: FieldPath): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const item: unknown = isSeq(node) ? node.items[Number(step)] : undefined;
    const { key, value } = findPair(document, node, String(step)) ?? { key: item, value: item };
    if (!isNode(key)) break;
    offset = key.range?.[0] ?? offset;
    node = value;
  }
  return offset;
}
