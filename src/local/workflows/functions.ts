// The functions of Argo's expression language that a local run knows. Each is as strict about types as Go's.
import { marshal } from '../events/json/text.js';

export type Value = string | number | boolean | null | Value[] | { [key: string]: Value };

export const isMap = (value: Value): value is Record<string, Value> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function expect<T extends Value>(kind: string, test: (value: Value) => boolean): (value: Value | undefined) => T {
  return (value = null) => {
    if (!test(value)) throw new Error(`expected ${kind}, got ${JSON.stringify(value)}`);
    return value as T;
  };
}

export const text = expect<string>('a string', (value) => typeof value === 'string');
export const number = expect<number>('a number', (value) => typeof value === 'number');
export const bool = expect<boolean>('true or false', (value) => typeof value === 'boolean');
export const list = expect<Value[]>('a list', Array.isArray);

/** JSON as Go writes it: keys in order, and HTML's characters escaped. */
export const goJson = (value: Value): string => marshal(value);

const numeric =
  (pattern: RegExp, round: (value: number) => number) =>
  (value: Value): number =>
    round(typeof value === 'string' && pattern.test(value) ? Number(value) : number(value));
const int = numeric(/^[-+]?\d+$/, Math.trunc);
const float = numeric(/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i, (value) => value);

/** As Go prints a value. A number is taken for a float. */
function scalarText(value: Value): string {
  if (typeof value !== 'number') return typeof value === 'boolean' ? `${value}` : text(value);
  const [digits, power = ''] = value.toExponential().split('e');
  const exponent = Number(power);
  return exponent < -4 || exponent >= 6 ? `${digits}e${power.replace(/(?<=[-+])\d$/, '0$&')}` : `${value}`;
}

export const FUNCTIONS: Readonly<Record<string, (...args: Value[]) => Value>> = {
  int,
  asInt: int,
  float,
  asFloat: float,
  string: scalarText,
  len: (value) =>
    (isMap(value) ? Object.keys(value) : typeof value === 'string' ? Array.from(value) : list(value)).length,
  get: (map, key) => (isMap(map) && Object.hasOwn(map, text(key)) ? (map[text(key)] ?? null) : null),
  toJson: goJson,
  fromJSON: (json) => JSON.parse(text(json)) as Value,
  toBase64: (value) => Buffer.from(text(value)).toString('base64'),
  fromBase64: (value) => Buffer.from(text(value), 'base64').toString(),
  lower: (value) => text(value).toLowerCase(),
  upper: (value) => text(value).toUpperCase(),
  split: (value, separator) => text(value).split(text(separator)),
  join: (items, separator = '') => list(items).map(text).join(text(separator)),
  replace: (value, from, to) => text(value).split(text(from)).join(text(to)),
};
