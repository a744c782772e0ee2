import { InputError } from '../text/input-error.js';
import { member, parameterValue, quote, sketch } from './literals.js';
import { fieldOf, holdsJson, holdsText, type Schema } from './schemas.js';
import type { TaskNode } from './task-node.js';

/** Where a reference takes a value from. */
export interface Source {
  /** The step or DAG in which the value is known. */
  readonly scope: object;
  /** The task that gives it, and whether that task has to have succeeded. */
  readonly task?: TaskNode;
  readonly need?: 'success' | 'no-failure' | 'nothing';
  /** What is wrong with reading it, for the reader to report. */
  readonly problem?: string;
}

/** How a reference is written for Argo. */
export interface Wire {
  /** Literal text, and tags without their braces. */
  readonly parts: readonly (string | { readonly tag: string })[];
  /** An expression that gives the value as text. */
  readonly expression: string;
  /** For a condition, an expression that gives a boolean. */
  readonly test?: string;
  /** The schema that the value was declared with. */
  readonly schema?: Schema;
  readonly sources: readonly Source[];
}

/** A literal, or a reference to a value of the same type. */
export type Value<T> = T | Ref<T>;
export type Scalar = string | number | boolean;
type ScalarKeys<T> = { [K in keyof T & string]: T[K] extends Scalar ? K : never }[keyof T & string];

export const isScalar = (value: unknown): value is Scalar => ['string', 'number', 'boolean'].includes(typeof value);

export const sourcesOf = (...values: readonly unknown[]): Source[] =>
  values.flatMap((value) => (value instanceof Ref ? value.wire.sources : []));

/** An expression for a literal's or a reference's text. */
export const expressionOf = (value: unknown): string =>
  value instanceof Ref ? value.wire.expression : quote(typeof value === 'string' ? value : parameterValue(value));

export const testOf = ({ wire }: Ref<boolean>): string => wire.test ?? `${wire.expression} == 'true'`;

const numberOf = (value: unknown): string => (value instanceof Ref ? `asFloat(${value.wire.expression})` : `${value}`);

function condition(test: string, ...operands: unknown[]): Ref<boolean> {
  const sources = sourcesOf(...operands);
  return new Ref({ parts: [{ tag: `=${test}` }], expression: `string(${test})`, test, sources });
}

function compare(left: Ref<unknown>, operator: string, right: unknown): Ref<boolean> {
  const numeric = typeof right === 'number' || /[<>]/.test(operator);
  const write = numeric ? numberOf : expressionOf;
  return condition(`${write(left)} ${operator} ${write(right)}`, left, right);
}

const combine = (operator: string, all: Ref<boolean>[]): Ref<boolean> =>
  condition(all.map((each) => `(${testOf(each)})`).join(operator), ...all);

/** A value that is known only when the workflow runs. A `Ref<boolean>` is a condition. */
export class Ref<out T> {
  /** Only there for the compiler. */
  declare readonly type?: T;

  constructor(
    /** @internal */
    readonly wire: Wire,
  ) {}

  equals<U extends Scalar>(this: Ref<U>, other: Value<NoInfer<U>>): Ref<boolean> {
    return compare(this, '==', other);
  }

  notEquals<U extends Scalar>(this: Ref<U>, other: Value<NoInfer<U>>): Ref<boolean> {
    return compare(this, '!=', other);
  }

  isOneOf<U extends string>(this: Ref<U>, choices: readonly NoInfer<U>[]): Ref<boolean> {
    return condition(`${this.wire.expression} in [${choices.map(quote).join(', ')}]`, this);
  }

  greaterThan(this: Ref<number>, other: Value<number>): Ref<boolean> {
    return compare(this, '>', other);
  }

  atLeast(this: Ref<number>, other: Value<number>): Ref<boolean> {
    return compare(this, '>=', other);
  }

  lessThan(this: Ref<number>, other: Value<number>): Ref<boolean> {
    return compare(this, '<', other);
  }

  atMost(this: Ref<number>, other: Value<number>): Ref<boolean> {
    return compare(this, '<=', other);
  }

  /** Whether a list of strings holds the item, as a whole. */
  contains<U extends string>(this: Ref<readonly U[]>, item: Value<NoInfer<U>>): Ref<boolean> {
    return condition(`${expressionOf(item)} in fromJSON(${this.wire.expression})`, this, item);
  }

  not(this: Ref<boolean>): Ref<boolean> {
    return condition(`!(${testOf(this)})`, this);
  }

  and(this: Ref<boolean>, ...others: Ref<boolean>[]): Ref<boolean> {
    return combine(' && ', [this, ...others]);
  }

  or(this: Ref<boolean>, ...others: Ref<boolean>[]): Ref<boolean> {
    return combine(' || ', [this, ...others]);
  }

  /** A string, number or boolean field of an object. */
  field<U extends object, K extends ScalarKeys<U>>(this: Ref<U>, key: K): Ref<U[K]> {
    return new Ref(this.fieldWire(key));
  }

  protected fieldWire(key: string): Wire {
    const value = `fromJSON(${this.wire.expression})${member(key)}`;
    const schema = this.wire.schema && fieldOf(this.wire.schema, key);
    // `string` would write a large number with an exponent.
    const [json, string] = [`toJson(${value})`, `string(${value})`];
    const either = `(${string} == ${value} ? ${string} : ${json})`;
    const expression = schema && holdsJson(schema) ? json : schema && holdsText(schema) ? string : either;
    return { parts: [{ tag: `=${value}` }], expression, schema, sources: this.wire.sources };
  }

  toString(): never {
    throw new InputError('a reference has no value yet, so it cannot be part of a string. Write text`…${ref}…`.');
  }

  toJSON(): never {
    throw new InputError('a reference cannot be inside a list or an object. Pass it as an argument of its own.');
  }
}

/** One of Argo's variables, such as `inputs.parameters` and `revision`. */
export const variable = (prefix: string, name: string, sources: readonly Source[], schema?: Schema): Wire => ({
  parts: [{ tag: `${prefix}.${name}` }],
  expression: prefix + member(name),
  schema,
  sources,
});

/** The current item of a loop. */
export class ItemRef<T> extends Ref<T> {
  constructor(scope: object) {
    super({ parts: [{ tag: 'item' }], expression: 'item', sources: [{ scope }] });
  }

  protected override fieldWire(key: string): Wire {
    return variable('item', key, this.wire.sources);
  }
}

/** Joins literals and references: ``text`${registry}/app:${inputs.tag}` ``. */
export function text(literals: TemplateStringsArray, ...values: Value<Scalar>[]): Ref<string> {
  const odd = values.findIndex((value) => !(value instanceof Ref || isScalar(value)));
  if (odd >= 0)
    throw new InputError(`text\`…\` is given ${sketch(values[odd])}, which is neither text nor a reference.`);
  const pieces: (string | Ref<Scalar>)[] = [];
  for (const piece of literals.flatMap((literal, index) => [literal, values[index] ?? ''])) {
    const last = pieces.length - 1;
    if (piece instanceof Ref) pieces.push(piece);
    else if (typeof pieces[last] === 'string') pieces[last] += String(piece);
    else if (piece !== '') pieces.push(String(piece));
  }
  const parts: Wire['parts'][number][] = [];
  for (const part of pieces.flatMap((piece) => (piece instanceof Ref ? piece.wire.parts : [piece]))) {
    const last = parts.length - 1;
    if (typeof part === 'string' && typeof parts[last] === 'string') parts[last] += part;
    else parts.push(part);
  }
  const expression = `(${pieces.map(expressionOf).join(' + ') || "''"})`;
  return new Ref({ parts, expression, sources: sourcesOf(...values) });
}

/** The reference as a field's text. `literal` checks and escapes each piece of literal text. */
export function render({ wire }: Ref<unknown>, literal: (text: string, beforeReference: boolean) => string): string {
  let rendered = '';
  wire.parts.forEach((part, index) => {
    if (typeof part === 'string') rendered += literal(part, index < wire.parts.length - 1);
    else if (rendered.endsWith('{'))
      throw new InputError('has "{" right before a reference. Put a space between them.');
    else rendered += `{{${part.tag}}}`;
  });
  return rendered;
}

/** The scope of the values that every template can read. */
export const EVERYWHERE = {};
const ofRun = (prefix: string, name: string): Ref<string> => new Ref(variable(prefix, name, [{ scope: EVERYWHERE }]));

/** The Workflow that a step or DAG is running in. */
export const currentWorkflow = {
  name: ofRun('workflow', 'name'),
  namespace: ofRun('workflow', 'namespace'),
  uid: ofRun('workflow', 'uid'),
  /** As `2026-01-31T09:30:00Z`. */
  createdAt: ofRun('workflow.creationTimestamp', 'RFC3339'),
} as const;

/** What is wrong with reading a value in this scope or loop. Argo knows a value only where it was made. */
export function sourceProblem({ scope, problem }: Source, here: object, loop?: object): string | undefined {
  if (problem || scope === EVERYWHERE || scope === here || scope === loop) return problem;
  return 'reads a value that belongs to another step, DAG or loop. Pass it in as an input.';
}

export function checkSources(sources: readonly Source[], here: object): void {
  for (const source of sources) {
    const problem = sourceProblem(source, here);
    if (problem) throw new InputError(problem);
  }
}
