import { decodeText } from '../../../../constructs/text/decode.js';
import { InputError, messageOf } from '../../../../constructs/text/input-error.js';

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The value at a path in parsed JSON of unknown shape. */
export const dig = (value: unknown, ...keys: string[]): unknown =>
  keys.reduce((inner, key) => (isObject(inner) ? inner[key] : undefined), value);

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

function* pieces(value: unknown, indent: string): Generator<string> {
  const inner = `${indent}  `;
  let separator = '';
  if (Array.isArray(value) && value.length > 0) {
    for (const item of value) {
      yield `${separator || '['}\n${inner}${JSON.stringify(item)}`;
      separator = ',';
    }
    yield `\n${indent}]`;
  } else if (isObject(value)) {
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

/** JSON with one array item a line, in chunks, so that a report on a large ledger is never in memory whole. */
export function* jsonChunks(value: unknown): Generator<string> {
  yield* inChunks(pieces(value, ''));
  yield '\n';
}
