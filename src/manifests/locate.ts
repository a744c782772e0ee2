import { type Document, isAlias, isMap, isNode, isScalar, isSeq, type Pair } from 'yaml';
import type { FieldPath } from '../../constructs/checks/finding.js';
import { isMergeKey, scalarValue } from './to-data.js';

/** Both count from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** Turns offsets into positions. The table of lines is built on first use. */
export function positions(text: string): (offset: number) => Position {
  let starts: number[] | undefined;
  return (offset) => {
    starts ??= [0, ...Array.from(text.matchAll(/\n/g), (match) => match.index + 1)];
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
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
