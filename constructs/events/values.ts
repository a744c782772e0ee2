import { type Field, isField, jqPath, type Path, pathOf } from './fields.js';

/** One piece of a text that is put together when an event arrives. */
export type Part =
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'id' }
  | {
      readonly kind: 'field';
      readonly path: Path;
      /** A jq expression to use in place of the bare field. */
      readonly jq?: string;
      /** Whether it may enter a Workflow without a strict filter. */
      readonly safe?: boolean;
      /** What it must match to enter a Workflow. */
      readonly pattern?: RegExp;
    };

type Scalar = string | number | boolean;

/** A literal, a field that is always there, or a value made from fields. */
export type EventInput<T extends Scalar = string> = T | Field<T> | EventValue;

const textOr = (path: Path, fallback: string): string =>
  `(${jqPath(path)} | values | tostring) // ${JSON.stringify(fallback)}`;

/** Text that a trigger takes from its event. */
export class EventValue {
  /** The id that the source gave the event. It stays the same if the bus delivers the event again. */
  static readonly id = new EventValue([{ kind: 'id' }]);

  /** The way to give free text to a Workflow. A missing field is empty, and an object is JSON. */
  static base64(field: Field<unknown>): EventValue {
    const path = pathOf(field);
    return new EventValue([{ kind: 'field', path, jq: `${textOr(path, '')} | @base64`, safe: true }]);
  }

  /**
   * The field, or `fallback` where it is missing or null. A filter would drop such an event, so for a Workflow give
   * the strict `pattern` here.
   */
  static or(field: Field<Scalar | null | undefined>, fallback: string, pattern?: RegExp): EventValue {
    const path = pathOf(field);
    return new EventValue([{ kind: 'field', path, jq: textOr(path, fallback), pattern }]);
  }

  /** Lets a field into a Workflow, and adds to its dependency a filter with this strict pattern. */
  static matching(field: Field<Scalar>, pattern: RegExp): EventValue {
    return new EventValue([{ kind: 'field', path: pathOf(field), pattern }]);
  }

  /** Lets a field into a Workflow without a filter. It is for values that your own transform has checked. */
  static checked(field: Field<Scalar>): EventValue {
    return new EventValue([{ kind: 'field', path: pathOf(field), safe: true }]);
  }

  /** A template tag that joins literals and fields. */
  static text(literals: TemplateStringsArray, ...values: EventInput<Scalar>[]): EventValue {
    const parts: Part[] = [];
    for (const part of literals.flatMap((literal, index) => [literal, values[index] ?? '']).flatMap(partsOf)) {
      const last = parts.at(-1);
      if (part.kind === 'literal' && last?.kind === 'literal')
        parts.splice(-1, 1, { ...last, text: last.text + part.text });
      else parts.push(part);
    }
    return new EventValue(parts);
  }

  private constructor(readonly parts: readonly Part[]) {}
}

export function partsOf(input: EventInput<Scalar>): readonly Part[] {
  if (isField(input)) return [{ kind: 'field', path: pathOf(input) }];
  if (input instanceof EventValue) return input.parts;
  return input === '' ? [] : [{ kind: 'literal', text: String(input) }];
}
