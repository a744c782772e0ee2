// Argo expands `{{…}}` in every field and value, several times, and has no escape for it. Kubernetes then expands
// `$(NAME)` and `$$` in commands and variables. A literal is written so that it survives both, or it is refused.
import { isPlainObject } from '../core/json.js';
import { InputError } from '../text/input-error.js';

const ARGO_TAG = /^\s*(?:=|(?:workflow|cronworkflow|inputs|outputs|tasks|steps|item|pod|node|retries|lastRetry)\b)/;
/** Argo quotes a parameter as Go does and reads it back as JSON, which fails on these. */
// oxlint-disable-next-line no-control-regex
const UNQUOTABLE = /[\0-\x07\x0b\x0e-\x1f\x7f]|(?=\p{C})[\u{10000}-\u{10ffff}]/u;
const BY_FILE = 'Pass it in a mounted file, or as base64.';

const excerpt = (text: string, at: number): string => JSON.stringify(text.slice(at, at + 30));

/** A wrong value in a message. A construct or a task, which has no JSON, is named by its class. */
export function sketch(value: unknown): string {
  if (typeof value === 'function') return 'a function';
  const isData = typeof value !== 'object' || value === null || Array.isArray(value) || isPlainObject(value);
  return isData ? JSON.stringify(value) : `a ${value.constructor.name}`;
}

/** Text in a step's own fields. Braces that Argo leaves alone, such as Go's `{{.Id}}`, may stay. */
export function stepLiteral(text: string): string {
  if (text.includes('\0')) throw new InputError(`holds a NUL character, which no process can be given. ${BY_FILE}`);
  for (let open = text.indexOf('{{'); open >= 0; open = text.indexOf('{{', open + 2)) {
    const close = text.indexOf('}}', open);
    const body = text.slice(open + 2, close);
    if (close < 0 || body.includes('{{') || ARGO_TAG.test(body)) {
      throw new InputError(
        `holds ${excerpt(text, open)}, which Argo would take for a tag. Use a typed reference for Argo's values. ` +
          'Other text goes in a mounted file.',
      );
    }
  }
  return text;
}

/** Text that travels as a parameter. It may end up in any field, so it cannot be escaped for one of them. */
export function parameterLiteral(text: string): string {
  const expanded = /\{\{|\$[$(]/.exec(text);
  if (expanded) {
    const by = expanded[0] === '{{' ? 'Argo' : 'Kubernetes';
    throw new InputError(`holds ${excerpt(text, expanded.index)}, which ${by} would expand. ${BY_FILE}`);
  }
  const unquotable = UNQUOTABLE.exec(text)?.[0].codePointAt(0);
  if (unquotable === undefined) return text;
  const code = unquotable.toString(16).toUpperCase().padStart(4, '0');
  throw new InputError(`holds the character U+${code}, which Argo cannot put in a parameter. ${BY_FILE}`);
}

/** A value as a parameter holds it: a string as it is, and anything else as JSON. */
export function parameterValue(value: unknown): string {
  if (typeof value === 'string') return parameterLiteral(value);
  // Inside JSON's strings the troublesome characters have an escape.
  return JSON.stringify(value).replace(/(?<=\{)\{|\$(?=[$(])|(?=\p{C})./gu, (text) =>
    text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );
}

/** Text for a command or a variable. A last `$` is doubled too if a reference follows, which may start with `(`. */
export const escapeDollars = (text: string, beforeReference = false): string =>
  text.replace(beforeReference ? /\$(?=[$(]|$)/g : /\$(?=[$(])/g, '$$$$');

/** A script or manifest, which reaches its pod in a variable. Ordinary `$(command)`s need no escape and stay legible. */
export function embeddedLiteral(text: string): string {
  if (!/\$\$|\$\([A-Z_][\w.-]*\)/.test(text)) return text;
  // Argo moves a large template to a ConfigMap, where the escape would not be undone.
  if (Buffer.byteLength(JSON.stringify(text)) > 64 * 1024) {
    throw new InputError('is over 64 KiB and holds "$$" or "$(NAME)". Mount it from a ConfigMap instead.');
  }
  return escapeDollars(text);
}

const KEYWORDS = new Set('and or not in let if else nil true false matches contains startsWith endsWith'.split(' '));

/** Whether the word means something in Argo's expression language. */
export const isKeyword = (word: string): boolean => KEYWORDS.has(word);

/** A string in Argo's expression language. Braces are escaped, since a tag ends at the first `}}`. */
export const quote = (text: string): string =>
  // oxlint-disable-next-line no-control-regex
  `'${text.replace(/['\\{}\0-\x1f]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)}'`;

/** `.name`, or `['a-name']`. */
export const member = (name: string): string =>
  /^[A-Za-z_]\w*$/.test(name) && !isKeyword(name) ? `.${name}` : `[${quote(name)}]`;
