import type { z } from 'zod';
import type { wf } from '../api/index.js';
import { nonEmpty } from '../core/json.js';
import { describing } from '../core/problems.js';
import { InputError } from '../text/input-error.js';
import { ArtifactPort, ArtifactRef } from './artifacts.js';
import { parameterValue, sketch } from './literals.js';
import { Ref, type Value, variable } from './ref.js';
import { coreOf, type Schema } from './schemas.js';

/** Inputs or outputs by name: a zod schema for a parameter, or `artifact()`. */
export type Ports = { readonly [name: string]: Schema | ArtifactPort };
export type NoPorts = Record<never, never>;

/** The type of a parameter's value. */
export type PortValue<P> = Exclude<z.output<P>, undefined>;

/** What a DAG sees of these ports. */
export type PortRefs<P extends Ports> = {
  readonly [K in keyof P]: P[K] extends ArtifactPort ? ArtifactRef : Ref<PortValue<P[K]>>;
};

/** The names of the inputs that a caller may leave out. */
export type OptionalInputs<I extends Ports> = {
  [K in keyof I]: I[K] extends ArtifactPort ? (I[K] extends ArtifactPort<true> ? K : never) : MayOmit<I[K], K>;
}[keyof I];
type MayOmit<P, K> = undefined extends z.input<P> ? K : never;

/** `T`, with the optional inputs of `I` optional. With no inputs at all, any key is an error. */
export type ByInput<I extends Ports, T extends Record<keyof I, unknown>> = [keyof I] extends [never]
  ? Record<string, never>
  : Flat<Omit<T, OptionalInputs<I>> & Partial<Pick<T, OptionalInputs<I>>>>;
type Flat<T> = { readonly [K in keyof T]: T[K] } & {};
type DeepReadonly<T> = T extends object ? { readonly [K in keyof T]: DeepReadonly<T[K]> } : T;

/** A literal or a reference for each input. */
export type Arguments<I extends Ports> = ByInput<
  I,
  { [K in keyof I]: I[K] extends ArtifactPort ? ArtifactRef : Value<DeepReadonly<PortValue<I[K]>>> }
>;

/** A literal for each input. */
export type LiteralArguments<I extends Ports> = ByInput<I, { [K in keyof I]: DeepReadonly<PortValue<I[K]>> }>;

/** An input parameter, as Argo sees it. */
export interface ParameterInfo {
  readonly name: string;
  readonly schema: Schema;
  /** As text. Undefined if the parameter is required. */
  readonly default: string | undefined;
}

export interface OutputOptions {
  /**
   * The file that the step writes. A relative path starts at the working directory.
   * @default - `/tmp/outputs/<name>`
   */
  readonly path?: string;
  /**
   * For a ResourceStep, where the value is in the object, such as `{.status.phase}`.
   * @default - none
   */
  readonly jsonPath?: string;
  /**
   * Also lists the value under this name in the Workflow's own outputs.
   * @default - not listed
   */
  readonly globalName?: string;
}

const outputOptions = new WeakMap<object, OutputOptions>();

/** Adds options to a schema among a step's `outputs`. */
export function outputParameter<S extends Schema>(schema: S, options: OutputOptions): S {
  const copy = schema.clone() as S;
  outputOptions.set(copy, options);
  return copy;
}

export const optionsOf = (schema: Schema): OutputOptions => outputOptions.get(schema) ?? {};

export function defaultOf(name: string, schema: Schema): string | undefined {
  if (schema._zod.optin === undefined) return undefined;
  const { data } = schema.safeParse(undefined);
  if (data !== undefined) return describing(`the default of "${name}"`, () => parameterValue(data));
  if (coreOf(schema).def.type === 'string') return '';
  throw new InputError(`"${name}" is optional, but Argo has no empty value of its type. Give it a .default().`);
}

export function parametersOf(ports: Ports): ParameterInfo[] {
  return Object.entries(ports).flatMap(([name, schema]) =>
    schema instanceof ArtifactPort ? [] : [{ name, schema, default: defaultOf(name, schema) }],
  );
}

export const artifactsOf = (ports: Ports): [string, ArtifactPort][] =>
  Object.entries(ports).filter((entry): entry is [string, ArtifactPort] => entry[1] instanceof ArtifactPort);

export const isRequired = (port: Ports[string]): boolean =>
  port instanceof ArtifactPort ? !port.options.optional : port._zod.optin === undefined;

/** Checks a literal against its schema, and gives its text. */
export function literalArgument(schema: Schema, value: unknown): string {
  const { data, error } = schema.safeParse(value);
  if (!error) return parameterValue(data);
  const reasons = error.issues.map(({ path, message }) => [...path.map(String), message].join(': '));
  throw new InputError(`is ${sketch(value)}, which its schema refuses (${reasons.join('; ')}).`);
}

/** A template's `inputs`. Only steps give their artifacts a path. */
export function renderInputs(ports: Ports, pathOf?: (name: string) => string): wf.Inputs | undefined {
  const parameters = nonEmpty(parametersOf(ports).map(({ name, default: value }) => ({ name, default: value })));
  const artifacts = nonEmpty(
    artifactsOf(ports).map(([name, { options }]) => ({ name, path: pathOf?.(name), optional: options.optional })),
  );
  return parameters || artifacts ? { parameters, artifacts } : undefined;
}

/** References to a template's own inputs, or with the prefix `workflow.parameters`, to the run's arguments. */
export function inputRefs(ports: Ports, scope: object, prefix = 'inputs.parameters'): PortRefs<Ports> {
  const refs: Record<string, Ref<unknown> | ArtifactRef> = {};
  const sources = [{ scope }];
  for (const [name, port] of Object.entries(ports)) {
    refs[name] =
      port instanceof ArtifactPort
        ? new ArtifactRef({ from: `{{inputs.artifacts.${name}}}` }, sources, !isRequired(port))
        : new Ref(variable(prefix, name, sources, port));
  }
  return refs as PortRefs<Ports>;
}
