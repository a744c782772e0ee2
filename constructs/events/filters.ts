import type { ev } from '../api/index.js';
import { InputError } from '../text/input-error.js';
import { dottedPath, type Field, pathOf } from './fields.js';
import { escapeRegex, isHarmless, isStrict } from './patterns.js';

type Scalar = string | number | boolean;
type Present<T> = Field<T | null | undefined>;

function exactly(value: Scalar): Pick<ev.DataFilter, 'type'> & { text: string } {
  if (typeof value === 'string') return { type: 'string', text: `^${escapeRegex(value)}$` };
  return { type: typeof value === 'number' ? 'number' : 'bool', text: String(value) };
}

/** A test of one field. An event passes if it meets every filter; an event without the field does not. */
export class Filter {
  /** The field is one of the values, whole. */
  static equals<T extends Scalar>(field: Present<T>, ...values: [NoInfer<T>, ...NoInfer<T>[]]): Filter {
    // Sorted, because any change to a filter discards the events that wait for it.
    const texts = [...new Set(values.map((value) => exactly(value).text))].toSorted();
    const strict = values.every((value) => typeof value === 'string' && isHarmless(value));
    return new Filter(field, [{ type: exactly(values[0]).type, value: texts }], strict);
  }

  /** The field is none of the values. */
  static notEquals<T extends string | number>(field: Present<T>, ...values: [NoInfer<T>, ...NoInfer<T>[]]): Filter {
    // Argo joins the values of one filter with "or", so each needs its own.
    const tests = [...new Set(values)].toSorted().map(exactly);
    return new Filter(
      field,
      tests.map(({ type, text }) => ({ type, comparator: '!=', value: [text] })),
    );
  }

  static startsWith(field: Present<string>, prefix: string): Filter {
    return new Filter(field, [{ type: 'string', value: [`^${escapeRegex(prefix)}(?s:.*)$`] }]);
  }

  /** The field matches the pattern, which Argo runs in Go's dialect: no lookaround and no back references. */
  static matches(field: Present<Scalar>, pattern: RegExp): Filter {
    const flags = pattern.flags.replace(/[^ims]/g, '');
    const source = pattern.source.replace(/\\(.)/gs, (escape, next) => (next === '/' ? '/' : escape));
    return new Filter(field, [{ type: 'string', value: [`${flags && `(?${flags})`}${source}`] }], isStrict(pattern));
  }

  static compare(field: Present<number>, comparator: '<' | '<=' | '>' | '>=', value: number): Filter {
    if (!Number.isFinite(value)) throw new InputError(`a filter cannot compare with ${value}.`);
    return new Filter(field, [{ type: 'number', comparator, value: [String(value)] }]);
  }

  /** The field's dotted path. */
  readonly path: string;
  /** Argo's form. */
  readonly data: readonly ev.DataFilter[];

  private constructor(
    field: Field<unknown>,
    tests: readonly Omit<ev.DataFilter, 'path'>[],
    /** Whether all text that passes is safe inside a Workflow. */
    readonly strict = false,
  ) {
    this.path = dottedPath(pathOf(field));
    this.data = tests.map((test) => ({ path: this.path, ...test }));
  }
}
