// Adds and removes entries of a YAML collection as text, leaving every other byte where it is.
import { isCollection, isPair, isScalar, type Pair, type ParsedNode, type YAMLMap, type YAMLSeq } from 'yaml';
import { lineEnd, lineStart, type Splice } from './splice.js';
import { writeString } from './yaml-text.js';

export type ParsedPair = Pair<ParsedNode, ParsedNode | null>;

/** Strings, and lists of mappings of them. */
export type Entries = Readonly<Record<string, string>>;

const insert = (at: number, text: string): Splice => ({ start: at, end: at, text });
const newline = (text: string): string => /\r\n?|\n/.exec(text)?.[0] ?? '\n';
const indentAt = (text: string, at: number): string => ' '.repeat(at - lineStart(text, at));

/** Where the last character of a node ends. The node's own range may run on over comments and blank lines. */
function endOf(text: string, node: ParsedNode | ParsedPair): number {
  if (isPair<ParsedNode, ParsedNode | null>(node)) return endOf(text, node.value ?? node.key);
  const last = isCollection(node) && !node.flow && (node.items.at(-1) as ParsedNode | ParsedPair | undefined);
  return last ? endOf(text, last) : text.slice(0, node.range[1]).trimEnd().length;
}

/** A document in JSON's style gets JSON. */
const isJson = (text: string): boolean => /^\s*\{\s*"/.test(text);

export const keyText = (text: string, key: string): string => (isJson(text) ? `"${key}"` : key);

const pairTexts = (text: string, entries: Entries, inFlow: boolean): string[] =>
  Object.entries(entries).map(
    ([key, value]) => `${keyText(text, key)}: ${writeString(value, isJson(text) ? 'QUOTE_DOUBLE' : 'PLAIN', inFlow)}`,
  );

function append(text: string, collection: YAMLMap.Parsed | YAMLSeq.Parsed, flow: string, lines: string[]): Splice {
  const last = collection.items.at(-1);
  if (collection.flow) return last ? insert(endOf(text, last), `, ${flow}`) : insert(collection.range[0] + 1, flow);
  const before = newline(text) + indentAt(text, collection.range[0]);
  return insert(lineEnd(text, endOf(text, collection)), lines.map((line) => before + line).join(''));
}

const flowItem = (text: string, item: Entries): string => `{ ${pairTexts(text, item, true).join(', ')} }`;
const blockItem = (text: string, item: Entries): string[] =>
  pairTexts(text, item, false).map((pair, index) => (index === 0 ? '- ' : '  ') + pair);

export const addPairs = (text: string, map: YAMLMap.Parsed, entries: Entries): Splice =>
  append(text, map, pairTexts(text, entries, true).join(', '), pairTexts(text, entries, false));

export const addItem = (text: string, list: YAMLSeq.Parsed, item: Entries): Splice =>
  append(text, list, flowItem(text, item), blockItem(text, item));

/** Adds `key` with a list of one item. */
export const addList = (text: string, map: YAMLMap.Parsed, key: string, item: Entries): Splice =>
  append(text, map, `${keyText(text, key)}: [${flowItem(text, item)}]`, [`${key}:`, ...blockItem(text, item)]);

/** Gives a key that has no value a list of one item. */
export function fillList(text: string, map: YAMLMap.Parsed, { key, value }: ParsedPair, item: Entries): Splice {
  const [start, end] = value?.range ?? [0, 0];
  if (isScalar(value) && start < end) return { start, end, text: `[${flowItem(text, item)}]` };
  if (map.flow) return insert(start, ` [${flowItem(text, item)}]`);
  const before = newline(text) + indentAt(text, key.range[0]);
  return insert(
    lineEnd(text, key.range[1]),
    blockItem(text, item)
      .map((line) => before + line)
      .join(''),
  );
}

/** Removes one of several pairs. A comment beside it stays. */
export function removePair(text: string, map: YAMLMap.Parsed, pair: ParsedPair): Splice {
  const [start, end] = [pair.key.range[0], endOf(text, pair)];
  const previous = map.items[map.items.indexOf(pair) - 1];
  if (map.flow && previous) return { start: endOf(text, previous), end, text: '' };
  const rest = text.slice(end, lineEnd(text, end));
  if (previous && rest.trim() === '') {
    return {
      start: text.slice(0, lineStart(text, start)).replace(/(\r\n|\r|\n)$/, '').length,
      end: end + rest.length,
      text: '',
    };
  }
  // What follows moves up into its place: the next key, or a comment.
  return { start, end: end + text.slice(end).search(map.flow ? /[^\s,]/ : /\S/), text: '' };
}
