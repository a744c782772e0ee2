// The plain part of Go's templates: fields of `.Input`, literals, and pipes through a few of sprig's functions.
import { isRecord } from '../../../constructs/text/record.js';
import { marshal } from './json/text.js';
import { ArgoError, Refusal } from './refusal.js';

/** A number in the event is a float, and one in the template a `bigint`: Go tells the two apart. */
type Value = unknown;

function text(value: Value): string {
  if (typeof value !== 'string') throw new ArgoError('a template function got something that is not text');
  return value;
}

/** For functions whose answer on other text rests on bytes or on Go's tables. */
function ascii(value: Value): string {
  if (/[^\t\n\r -~]/.test(text(value))) throw new Refusal('this template function on text that is not ASCII');
  return text(value);
}

function whole(value: Value): number {
  if (typeof value !== 'bigint' || value < 0) throw new Refusal('a template function on this number');
  return Number(value);
}

function print(value: Value): string {
  if (typeof value === 'object') throw new Refusal('a template that prints an object or a list');
  if (typeof value !== 'number') return String(value);
  if (value === 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e6)) return marshal(value);
  return value.toExponential().replace(/(?<=e[-+])\d$/, '0$&');
}

/** Go counts bytes, so what is counted must be ASCII. */
function substr(start: Value, end: Value, value: Value): string {
  const head = ascii(text(value).slice(0, whole(end)));
  if (whole(start) > head.length) throw new ArgoError('substr: out of range');
  return head.slice(whole(start));
}

/** Changes the case of the letters that `pattern` finds. Go and JavaScript differ on a few, such as `ß`. */
const recase = (value: Value, pattern: RegExp, to: 'toLowerCase' | 'toUpperCase'): string =>
  text(value).replaceAll(pattern, (letter) =>
    letter > 'ԯ' || /[İŉǄ-ǌǰ-ǳΐΰß]/u.test(letter) ? refuse(`the case of ${letter}`) : letter[to](),
  );

const isEmpty = (value: Value): boolean => !value || (typeof value === 'object' && Object.keys(value).length === 0);

const FUNCTIONS = new Map<string, (...args: Value[]) => Value>([
  ['lower', (value) => recase(value, /\p{CWL}/gu, 'toLowerCase')],
  ['upper', (value) => recase(value, /\p{CWU}/gu, 'toUpperCase')],
  ['title', (value) => recase(value, /(?<=^|[^\w\x80-\u{10ffff}]|\p{White_Space})\p{CWU}/gu, 'toUpperCase')],
  ['trim', (value) => ascii(value).trim()],
  ['nospace', (value) => ascii(value).replaceAll(/\s/g, '')],
  ['substr', substr],
  ['trunc', (length, value) => substr(0n, length, value)],
  ['trimPrefix', (part, value) => text(value).slice(text(value).startsWith(text(part)) ? text(part).length : 0)],
  ['replace', (from, to, value) => (from === '' ? refuse('replace ""') : text(value).split(text(from)).join(text(to)))],
  ['b64enc', (value) => Buffer.from(text(value)).toString('base64')],
  ['b64dec', decodeBase64],
  ['toJson', (value) => marshal(typeof value === 'bigint' ? Number(value) : value)],
  ['default', (fallback, value) => (isEmpty(value) ? fallback : value)],
]);

function decodeBase64(value: Value): string {
  const decoded = Buffer.from(text(value), 'base64').toString();
  return Buffer.from(decoded).toString('base64') === value ? decoded : refuse('b64dec on this text');
}

function refuse(what: string): never {
  throw new Refusal(`${what} in a template`);
}

function operand(word: string, input: unknown): Value {
  if (/^"(?:[^\\\n]|\\["\\nt])*"$/.test(word)) return JSON.parse(word.replaceAll('\t', '\\t'));
  if (/^(?:0|[1-9]\d{0,8})$/.test(word)) return BigInt(word);
  if (!/^\.Input(?:\.[a-z_]\w*)*$/i.test(word)) refuse(word);
  let value = input;
  for (const field of word.split('.').slice(2)) {
    if (value === undefined) break;
    if (!isRecord(value)) throw new ArgoError(`${word}: ${field} is not a field of an object`);
    value = Object.hasOwn(value, field) ? value[field] : undefined;
  }
  return value ?? undefined;
}

function pipeline(action: string, input: unknown): string {
  const commands: string[][] = [[]];
  for (const word of action.match(/"(?:[^"\\]|\\.)*"|\||[^\s|]+/g) ?? []) {
    if (word === '|') commands.push([]);
    else commands.at(-1)?.push(word);
  }
  let piped: Value[] = [];
  for (const [head = '', ...words] of commands) {
    const run = FUNCTIONS.get(head);
    if (run ? run.length !== words.length + piped.length : words.length + piped.length > 0) refuse(`"${head}"`);
    piped = [run ? run(...words.map((word) => operand(word, input)), ...piped) : operand(head, input)];
  }
  return piped[0] === undefined ? '<no value>' : print(piped[0]);
}

/** Argo takes an empty result for an error. */
export function renderTemplate(template: string, input: unknown): string {
  const parts = template
    .replaceAll(/\s*\{\{-\s/g, '{{')
    .replaceAll(/\s-\}\}\s*/g, '}}')
    .split(/\{\{(.*?)\}\}/s);
  const output = parts
    .map((part, index) => (index % 2 ? pipeline(part, input) : part.includes('{{') ? refuse('an open "{{"') : part))
    .join('');
  if (output === '' || output === '<no value>') throw new ArgoError(`the template ${template} gives nothing`);
  return output;
}
