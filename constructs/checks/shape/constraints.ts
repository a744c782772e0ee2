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

const words = (text: string | undefined): string[] => text?.split(' ') ?? [];

export function checkConstraint(
  { required, implies, exclusive, values = {}, ranges = {} }: Constraint,
  struct: Readonly<Record<string, unknown>>,
  at: FieldPath,
  report: Report,
  allowTags: boolean,
): void {
  const isSet = (field: string): boolean => {
    const value = struct[field.replace('+', '')];
    return field.endsWith('+') ? Array.isArray(value) && value.length > 0 : Boolean(value) || value === 0;
  };
  const need = (choice: string, because = ''): void => {
    if (choice.split('|').some(isSet)) return;
    const fields = choice.replaceAll('+', '').split('|');
    const names = fields.map(quote).join(' or ');
    report('missing-field', [...at, fields[0] ?? ''], `${names} is required${because}.`, `Set ${names}.`);
  };
  for (const choice of words(required)) need(choice);
  for (const [field = '', others = ''] of words(implies).map((word) => word.split(':'))) {
    if (isSet(field)) for (const other of others.split(',')) need(other, ` with ${quote(field)}`);
  }
  for (const group of words(exclusive)) {
    const set = group
      .split(',')
      .filter(isSet)
      .map((field) => field.replace('+', ''));
    if (set.length > 1) report('conflicting-fields', [...at, set[1] ?? ''], `Only one of ${listOf(set)} may be set.`);
  }
  for (const [field, allowed] of Object.entries(values)) {
    const written = struct[field];
    for (const [index, value] of [written].flat().entries()) {
      if (typeof value !== 'string' || value === '' || words(allowed).includes(value)) continue;
      if (allowTags && hasTag(value)) continue;
      const path = Array.isArray(written) ? [...at, field, index] : [...at, field];
      report('unknown-value', path, `${quote(field)} cannot be ${quote(value)}.`, suggest(value, words(allowed)));
    }
  }
  for (const [field, [min, max]] of Object.entries(ranges)) {
    const value = struct[field];
    if (typeof value !== 'number' || (value >= min && value <= max)) continue;
    const range = max === Infinity ? `at least ${min}` : `from ${min} to ${max}`;
    report('value-range', [...at, field], `${quote(field)} is ${value}, and must be ${range}.`);
  }
}
