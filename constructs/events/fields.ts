import { InputError } from '../text/input-error.js';

const PATH = Symbol('path');
declare const TYPE: unique symbol;

export type Path = readonly string[];

/** A place in an event that will hold a `T`. */
export interface Field<T> {
  readonly [PATH]: Path;
  readonly [TYPE]?: { readonly value: T };
}

type Children<T, Absent> = [T] extends [readonly (infer Item)[]]
  ? { readonly [index: number]: Fields<Item | undefined> }
  : [T] extends [object]
    ? { readonly [Key in keyof T]-?: Fields<T[Key] | Absent> }
    : unknown;

/** An event as fields: `event.body.ref` is the place of the ref, not its value. */
export type Fields<T> = Field<T> & Children<NonNullable<T>, Extract<T, null | undefined>>;

export function fieldsOf<T>(path: Path = []): Fields<T> {
  const misused = (): never => {
    throw new InputError(`${path.join('.')} has no value until an event arrives. Join it with EventValue.text\`…\`.`);
  };
  return new Proxy({} as Fields<T>, {
    has: (_target, key) => key === PATH,
    get: (_target, key) => {
      if (typeof key === 'string') return fieldsOf([...path, key]);
      return key === PATH ? path : key === Symbol.toPrimitive ? misused : undefined;
    },
  });
}

export const isField = (value: unknown): value is Field<unknown> =>
  typeof value === 'object' && value !== null && PATH in value;

export const pathOf = (field: Field<unknown>): Path => field[PATH];

/** The path as filters, `dataKey` and `dest` read it. */
export const dottedPath = (path: Path): string => path.map((key) => key.replace(/[^\w -]/gu, '\\$&')).join('.');

export function jqPath(path: Path): string {
  const steps = path.map((key) =>
    /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${/^(?:0|[1-9]\d*)$/.test(key) ? key : JSON.stringify(key)}]`,
  );
  return steps.join('').replace(/^(?!\.)/, '.');
}
