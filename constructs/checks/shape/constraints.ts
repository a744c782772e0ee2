import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { hasTag } from '../syntax/tags.js';
import { listOf, quote, suggest } from '../values.js';

/** What one struct must satisfy, whatever is around it. Lists of fields are words. */
export interface Constraint {
  /** Fields that must not be empty. `a|b` asks for either, and `a+` for a list with an item. */
  readonly required?: string;
  /** `a:b,c` asks for b and c where a is set. */
  readonly implies?: string;
  /** At most one of `a,b` may be set. */
  readonly exclusive?: string;
  /** The values that a field, or each item of it, may have. */
  readonly values?: Readonly<Record<string, string>>;
  readonly ranges?: Readonly<Record<string, readonly [min: number, max: number]>>;
}

type Struct = Readonly<Record<string, unknown>>;

/** `at` is only valid during the call. */
export type StructCheck = (struct: Struct, at: FieldPath, report: Report) => void;

interface Choice {
  readonly name: string;
  readonly needsItem: boolean;
}

const words = (text: string | undefined): string[] => text?.split(' ') ?? [];

const choices = (text: string, separator: string): Choice[] =>
  text.split(separator).map((word) => ({ name: word.replace('+', ''), needsItem: word.endsWith('+') }));

function countSet(struct: Struct, fields: readonly Choice[]): number {
  let count = 0;
  for (const { name, needsItem } of fields) {
    const value = struct[name];
    if (needsItem ? Array.isArray(value) && value.length > 0 : value || value === 0) count++;
  }
  return count;
}

function requires(word: string, when?: string): StructCheck {
  const fields = choices(word, '|');
  const names = fields.map(({ name }) => quote(name)).join(' or ');
  const message = `${names} is required${when ? ` with ${quote(when)}` : ''}.`;
  return (struct, at, report) => {
    if ((when && !struct[when]) || countSet(struct, fields) > 0) return;
    report('missing-field', [...at, fields[0]?.name ?? ''], message, `Set ${names}.`);
  };
}

function excludes(word: string): StructCheck {
  const fields = choices(word, ',');
  return (struct, at, report) => {
    if (countSet(struct, fields) < 2) return;
    const set = fields.filter((field) => countSet(struct, [field]) > 0).map(({ name }) => name);
    report('conflicting-fields', [...at, set[1] ?? ''], `Only one of ${listOf(set)} may be set.`);
  };
}

function oneOf(field: string, allowed: readonly string[], allowTags: boolean): StructCheck {
  return (struct, at, report) => {
    const written = struct[field];
    if (written === undefined) return;
    for (const [index, value] of [written].flat().entries()) {
      if (typeof value !== 'string' || value === '' || allowed.includes(value) || (allowTags && hasTag(value)))
        continue;
      const path = Array.isArray(written) ? [...at, field, index] : [...at, field];
      report('unknown-value', path, `${quote(field)} cannot be ${quote(value)}.`, suggest(value, allowed));
    }
  };
}

function inRange(field: string, [min, max]: readonly [number, number]): StructCheck {
  return (struct, at, report) => {
    const value = struct[field];
    if (typeof value !== 'number' || (value >= min && value <= max)) return;
    const range = max === Infinity ? `at least ${min}` : `from ${min} to ${max}`;
    report('value-range', [...at, field], `${quote(field)} is ${value}, and must be ${range}.`);
  };
}

/** With `allowTags`, a tag may stand for one of a field's values. */
export function checksOf(
  { required, implies, exclusive, values = {}, ranges = {} }: Constraint,
  allowTags: boolean,
): StructCheck[] {
  return [
    ...words(required).map((word) => requires(word)),
    ...words(implies).flatMap((word) => {
      const [field, others = ''] = word.split(':');
      return others.split(',').map((other) => requires(other, field));
    }),
    ...words(exclusive).map(excludes),
    ...Object.entries(values).map(([field, allowed]) => oneOf(field, words(allowed), allowTags)),
    ...Object.entries(ranges).map(([field, range]) => inRange(field, range)),
  ];
}
