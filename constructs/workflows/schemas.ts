import type { z } from 'zod';

/** The schema under wrappers such as `.optional()` and `.default()`. */
export function coreOf(schema: z.ZodType): z.ZodType {
  const inner: z.ZodType | undefined = Reflect.get(schema.def, 'innerType');
  return inner ? coreOf(inner) : schema;
}

const NON_TEXT = new Set(['number', 'int', 'boolean', 'array', 'tuple', 'object', 'record']);

/** Whether a parameter of this schema holds JSON, and not plain text. */
export const holdsJson = (schema: z.ZodType): boolean => NON_TEXT.has(coreOf(schema).def.type);

export function choicesOf(schema: z.ZodType): string[] | undefined {
  const core = coreOf(schema);
  return core.def.type === 'enum' ? (core as z.ZodEnum).options.map(String) : undefined;
}

/** The schema of an object's field, if the object's schema names it. */
export function fieldOf(schema: z.ZodType, key: string): z.ZodType | undefined {
  const { shape, valueType }: { type: string; shape?: Record<string, z.ZodType>; valueType?: z.ZodType } =
    coreOf(schema).def;
  return shape?.[key] ?? valueType;
}
