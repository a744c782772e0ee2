import type { z } from 'zod';

/** A zod 4 schema. It is described by its shape, so that one from the user's own copy of zod fits too. */
export interface Schema {
  readonly _zod: { readonly input: unknown; readonly output: unknown; readonly optin?: string };
  readonly def: { readonly type: string };
  readonly description?: string;
  clone(): unknown;
  safeParse(value: unknown): {
    readonly data?: unknown;
    readonly error?: {
      readonly issues: readonly { readonly path: readonly PropertyKey[]; readonly message: string }[];
    };
  };
}

/** The schema under wrappers such as `.optional()` and `.default()`. */
export function coreOf(schema: Schema): Schema {
  const inner: Schema | undefined = Reflect.get(schema.def, 'innerType');
  return inner ? coreOf(inner) : schema;
}

const NON_TEXT = new Set(['number', 'int', 'boolean', 'array', 'tuple', 'object', 'record']);

/** Whether a parameter of this schema holds JSON, and not plain text. */
export const holdsJson = (schema: Schema): boolean => NON_TEXT.has(coreOf(schema).def.type);

/** Whether it is sure to hold plain text. A union or a literal may be either. */
export const holdsText = (schema: Schema): boolean => coreOf(schema).def.type === 'string';

export function choicesOf(schema: Schema): string[] | undefined {
  const core = coreOf(schema);
  return core.def.type === 'enum' ? (core as z.ZodEnum).options.map(String) : undefined;
}

/** The schema of an object's field, if the object's schema names it. */
export function fieldOf(schema: Schema, key: string): Schema | undefined {
  const { shape, valueType }: { type: string; shape?: Record<string, Schema>; valueType?: Schema } = coreOf(schema).def;
  return shape?.[key] ?? valueType;
}
