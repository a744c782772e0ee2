import { InputError } from '../text/input-error.js';

// Kubernetes reads YAML 1.1 and most JavaScript tools read 1.2. A scalar is left bare only where both see a string.
const BARE = /^(?:[\p{L}_/]|--?[A-Za-z]|\.{1,2}\/)(?:[^\s\p{C}:]|:(?=\S)| (?=[^\s#]))*$/u;
const KEYWORD = /^(?:y|n|yes|no|on|off|true|false|null|e[-+]?\d+)$/i;
// oxlint-disable-next-line no-control-regex
const UNPRINTABLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff\p{Cs}]/u;
const LONGEST_SIMPLE_KEY = 250;
const LONGEST_BARE = 2000;

function doubleQuoted(value: string): string {
  if (/\p{Cs}/u.test(value)) {
    throw new InputError(`${JSON.stringify(value.slice(0, 60))} holds half of a surrogate pair, which is not text.`);
  }
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function inline(value: string): string {
  if (value.length <= LONGEST_BARE && BARE.test(value) && !UNPRINTABLE.test(value) && !KEYWORD.test(value)) {
    return value;
  }
  return /["\\]/.test(value) && !/['\n\t]/.test(value) && !UNPRINTABLE.test(value) ? `'${value}'` : doubleQuoted(value);
}

/** Parsers guess a block's indentation from its first line, and disagree about blank lines at its end. */
function fitsBlock(value: string): boolean {
  const lastLine = value.slice(value.lastIndexOf('\n', value.length - 2) + 1);
  return /^\S/.test(value) && /\S/.test(lastLine) && !UNPRINTABLE.test(value);
}

function block(value: string, indent: string): string {
  const closed = value.endsWith('\n');
  const lines = (closed ? value.slice(0, -1) : value).split('\n');
  return `${closed ? '|' : '|-'}\n${lines.map((line) => line && indent + line).join('\n')}`;
}

/** Manifests repeat the same few keys and values. */
const recent = new Map<string, string>();

function scalar(value: string): string {
  let written = recent.get(value);
  if (written !== undefined) return written;
  written = inline(value);
  if (recent.size >= 5000) recent.clear();
  if (value.length <= 100) recent.set(value, written);
  return written;
}

const lineStarts: string[] = [];
/** A line end and the indentation of this depth. */
const lineStart = (depth: number): string => (lineStarts[depth] ??= `\n${'  '.repeat(depth)}`);

/** A value after a key starts with a space, or on the next line if it has entries. After a dash it starts at once. */
function write(out: string[], value: unknown, depth: number, afterKey: boolean): void {
  const space = afterKey ? ' ' : '';
  if (typeof value === 'string') {
    const asBlock = depth > 0 && value.includes('\n') && fitsBlock(value);
    out.push(space, asBlock ? block(value, '  '.repeat(depth)) : scalar(value));
    return;
  }
  if (typeof value !== 'object' || value === null) {
    if (typeof value === 'number' && !Number.isFinite(value)) throw new InputError(`${value} is not a JSON number.`);
    out.push(space, String(value ?? null));
    return;
  }
  const start = out.length;
  const next = lineStart(depth);
  const first = afterKey ? next : '';
  if (Array.isArray(value)) {
    for (const item of value) {
      out.push(out.length === start ? first : next, '- ');
      write(out, item, depth + 1, false);
    }
  } else {
    for (const key in value) {
      const field: unknown = (value as Record<string, unknown>)[key];
      if (field === undefined) continue;
      const name = scalar(key);
      out.push(out.length === start ? first : next, name.length > LONGEST_SIMPLE_KEY ? `? ${name}${next}` : name, ':');
      write(out, field, depth + 1, true);
    }
  }
  if (out.length === start) out.push(space, Array.isArray(value) ? '[]' : '{}');
}

/** Writes JSON values as YAML documents, with keys in their given order. Every string reads back as it was. */
export function toYaml(...documents: readonly unknown[]): string {
  const out: string[] = [];
  for (const document of documents) {
    if (out.length > 0) out.push('---\n');
    write(out, document, 0, false);
    out.push('\n');
  }
  return out.join('');
}
