// Argo passes JSON on as text, so key order, number spelling and escapes reach filters and parameters.
// These functions work on text that is already known to be valid JSON.
import { Refusal } from '../refusal.js';

/** Go has no half of a surrogate pair: it reads one as U+FFFD. */
const wellFormed = (text: string): string => text.replaceAll(/\p{Cs}/gu, '\ufffd');

const escapeForHtml = (json: string): string =>
  json.replaceAll(/[<>&\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Go orders strings by their UTF-8 bytes, which differs from JavaScript's order only around surrogates. */
export function compareGo(a: string, b: string): number {
  if (/[\ud800-\udfff]/.test(a + b)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : Number(a > b);
}

const MAX_DEPTH = 200;

function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new Refusal(`JSON that is nested more than ${MAX_DEPTH} deep`);
}

/** A value as Go's `json.Marshal` writes it: keys sorted, and `<`, `>` and `&` escaped. */
export function marshal(value: unknown): string {
  const write = (item: unknown, depth: number): string => {
    if (typeof item === 'string') return JSON.stringify(wellFormed(item));
    if (typeof item !== 'object' || item === null) return Object.is(item, -0) ? '-0' : JSON.stringify(item ?? null);
    checkDepth(depth);
    if (Array.isArray(item)) return `[${item.map((child) => write(child, depth + 1)).join(',')}]`;
    const fields = Object.entries(item).filter(([, child]) => child !== undefined);
    fields.sort(([a], [b]) => compareGo(a, b));
    return `{${fields.map(([key, child]) => `${write(key, depth)}:${write(child, depth + 1)}`).join(',')}}`;
  };
  return escapeForHtml(write(value, 0));
}

/** One of Go's structs, whose fields keep their order. */
export function marshalStruct(fields: Readonly<Record<string, unknown>>): string {
  const present = Object.entries(fields).filter(([, value]) => value !== undefined);
  return `{${present.map(([key, value]) => `"${key}":${marshal(value)}`).join(',')}}`;
}

/** Where the string that opens at `start` ends. A regular expression would overflow the stack on a long one. */
function stringEnd(json: string, start: number): number {
  let at = start + 1;
  while (at < json.length && json[at] !== '"') at += json[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** JSON text as Go embeds it in other JSON: without blanks, and otherwise as the sender wrote it. */
export function compact(json: string): string {
  const parts: string[] = [];
  for (let at = 0; at < json.length;) {
    const quote = json.indexOf('"', at);
    const start = quote < 0 ? json.length : quote;
    const end = stringEnd(json, start);
    parts.push(json.slice(at, start).replaceAll(/\s+/g, ''), json.slice(start, end));
    at = end;
  }
  return escapeForHtml(parts.join(''));
}

export interface Member {
  /** An array's items have their index. */
  readonly key: string;
  readonly raw: string;
  readonly start: number;
}

export const isContainer = (raw: string): boolean => raw[0] === '{' || raw[0] === '[';

/** The fields of an object or the items of an array in compact JSON. Other values have none. */
export function membersOf(raw: string): Member[] {
  const members: Member[] = [];
  if (!isContainer(raw) || raw.length === 2) return members;
  let [depth, start, key] = [0, 1, ''];
  for (let at = 1; at < raw.length; at++) {
    const char = raw[at];
    if (char === '"') at = stringEnd(raw, at) - 1;
    else if (char === '{' || char === '[') depth++;
    else if (depth > 0) depth -= Number(char === '}' || char === ']');
    else if (char === ':') [key, start] = [asText(raw.slice(start, at)), at + 1];
    else if (char === ',' || at === raw.length - 1) {
      members.push({ key: raw[0] === '[' ? String(members.length) : key, raw: raw.slice(start, at), start });
      start = at + 1;
    }
  }
  return members;
}

/** A number in full, where JavaScript would use an exponent. */
function withoutExponent(value: number): string {
  const [, sign = '', first = '', rest = '', power] = /^(-?)(\d)\.?(\d*)e(.+)$/.exec(String(value)) ?? [];
  if (power === undefined) return Object.is(value, -0) ? '-0' : String(value);
  const [digits, exponent] = [first + rest, Number(power)];
  return sign + (exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, '0'));
}

/** A value as gjson gives it to code that wants text: null is empty, and an object or array stays JSON. */
export function asText(raw: string): string {
  if (raw[0] === '"') return raw.includes('\\') ? wellFormed(JSON.parse(raw) as string) : raw.slice(1, -1);
  if (raw === 'null') return '';
  return /^-?\d+[.eE]/.test(raw) ? withoutExponent(Number(raw)) : raw;
}

/** A value as gjson gives it to templates and expressions. Of a doubled key it keeps the first, unlike `JSON.parse`. */
export function asValue(raw: string, depth = 0): unknown {
  if (!isContainer(raw)) return raw[0] === '"' ? asText(raw) : JSON.parse(raw);
  checkDepth(depth);
  const entries = membersOf(raw).map((member) => [member.key, asValue(member.raw, depth + 1)] as const);
  return raw[0] === '[' ? entries.map(([, item]) => item) : Object.fromEntries(entries.toReversed());
}

/** Go's `strconv.ParseFloat`. Nothing if the text is not a number. */
export function parseGoFloat(text: string): number | undefined {
  if (/^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text))) return Number(text);
  if (/^[-+]?(?:inf(?:inity)?|nan|0x[\w.]+p[-+]?\d+|[\d.]+e\+?\d{3,})$/i.test(text))
    throw new Refusal(`the number ${text}`);
  return undefined;
}
