import type { Runnable, Value } from '../workflows/index.js';

/** What a construct can give to a step of the user's, by the name of the input. Each is read only if it is wanted. */
export type Offer = Readonly<Record<string, () => Value<string>>>;

/** The arguments for those inputs that the callee declares. */
export const argumentsFor = (callee: Runnable, offer: Offer): Record<string, Value<string>> =>
  Object.fromEntries(
    Object.entries(offer).flatMap(([name, value]) => (Object.hasOwn(callee.inputs, name) ? [[name, value()]] : [])),
  );

/** Why the callee cannot be run with inputs of these names alone. */
export const offerProblems = (callee: Runnable, names: readonly string[]): string[] =>
  callee.parameters
    .filter((input) => input.default === undefined && !names.includes(input.name))
    .map(({ name }) => `needs the input "${name}". Give it a default, or use one of: ${names.join(', ')}.`);
