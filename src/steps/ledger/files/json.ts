import { decodeText } from '../../../../constructs/text/decode.js';
import { InputError, messageOf } from '../../../../constructs/text/input-error.js';
import { isRecord } from '../../../../constructs/text/record.js';

/** The value at a path in parsed JSON of unknown shape. */
export const dig = (value: unknown, ...keys: string[]): unknown =>
  keys.reduce((inner, key) => (isRecord(inner) ? inner[key] : undefined), value);

export function parseJson(bytes: Uint8Array, file: string): unknown {
  const { text } = decodeText(bytes, file);
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = /at position (\d+)/.exec(messageOf(error))?.[1];
    const line = offset ? `:${text.slice(0, Number(offset)).split(/\r\n?|\n/).length}` : '';
    throw new InputError(`${file}${line}: not valid JSON (${messageOf(error)}).`);
  }
}

/** Like `items.map(row)` to {@link jsonChunks}, but each row is made only while it is written. */
export const lazyRows = <T, Row>(items: readonly T[], row: (item: T) => Row): Iterable<Row> => ({
  *[Symbol.iterator]() {
    for (const item of items) yield row(item);
  },
});

const BASE64_SLICE = 3 << 12;

function* pieces(value: unknown, indent: string): Generator<string> {
  const inner = `${indent}  `;
  let separator = '';
  if (Buffer.isBuffer(value)) {
    yield '"';
    for (let at = 0; at < value.length; at += BASE64_SLICE) yield value.toString('base64', at, at + BASE64_SLICE);
    yield '"';
  } else if (typeof value === 'object' && value !== null && Symbol.iterator in value) {
    for (const item of value as Iterable<unknown>) {
      yield `${separator || '['}\n${inner}${JSON.stringify(item)}`;
      separator = ',';
    }
    yield separator ? `\n${indent}]` : '[]';
  } else if (isRecord(value)) {
    for (const [key, member] of Object.entries(value)) {
      if (member === undefined) continue;
      yield `${separator || '{'}\n${inner}${JSON.stringify(key)}: `;
      yield* pieces(member, inner);
      separator = ',';
    }
    yield separator ? `\n${indent}}` : '{}';
  } else {
    yield JSON.stringify(value);
  }
}

/** Joins short texts into ones that are worth a write. */
export function* inChunks(texts: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const text of texts) {
    chunk += text;
    if (chunk.length < 1 << 14) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

/** JSON in chunks, so that a report on a large ledger is never in memory whole. One item a line; bytes as base64. */
export function* jsonChunks(value: unknown): Generator<string> {
  yield* inChunks(pieces(value, ''));
  yield '\n';
}
