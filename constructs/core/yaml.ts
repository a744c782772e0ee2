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

class Writer {
  private out = '';

  document(value: unknown): string {
    this.out = '';
    this.node(value, '', '', '');
    return this.out;
  }

  /** `beside` leads a value that stays on the current line, and `below` leads the first entry of a collection. */
  private node(value: unknown, indent: string, beside: string, below: string): void {
    if (typeof value === 'string') {
      const asBlock = indent !== '' && value.includes('\n') && fitsBlock(value);
      this.out += `${beside}${asBlock ? block(value, indent) : scalar(value)}\n`;
    } else if (typeof value !== 'object' || value === null) {
      if (typeof value === 'number' && !Number.isFinite(value)) throw new InputError(`${value} is not a JSON number.`);
      this.out += `${beside}${String(value ?? null)}\n`;
    } else if (Array.isArray(value)) {
      if (value.length === 0) this.out += `${beside}[]\n`;
      const inner = `${indent}  `;
      let lead = below;
      for (const item of value) {
        this.out += `${lead}- `;
        this.node(item, inner, '', '');
        lead = indent;
      }
    } else {
      this.mapping(value as Record<string, unknown>, indent, beside, below);
    }
  }

  private mapping(value: Record<string, unknown>, indent: string, beside: string, below: string): void {
    const inner = `${indent}  `;
    const nested = `\n${inner}`;
    let empty = true;
    for (const key in value) {
      if (value[key] === undefined) continue;
      const name = scalar(key);
      this.out += (empty ? below : indent) + (name.length > LONGEST_SIMPLE_KEY ? `? ${name}\n${indent}:` : `${name}:`);
      this.node(value[key], inner, ' ', nested);
      empty = false;
    }
    if (empty) this.out += `${beside}{}\n`;
  }
}

/** Writes JSON values as YAML documents, with keys in their given order. Every string reads back as it was. */
export function toYaml(...documents: readonly unknown[]): string {
  const writer = new Writer();
  return documents.map((document) => writer.document(document)).join('---\n');
}
