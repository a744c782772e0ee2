import type { wf } from '../api/index.js';
import { nonEmpty } from '../core/json.js';
import { catchInput } from '../core/problems.js';
import { InputError } from '../text/input-error.js';
import { didYouMean } from '../text/nearest.js';
import { ArtifactPort, ArtifactRef } from './artifacts.js';
import { parameterLiteral } from './literals.js';
import { isRequired, literalArgument, type Ports } from './ports.js';
import { Ref, render } from './ref.js';
import type { Schema } from './schemas.js';

function artifactArgument(name: string, port: ArtifactPort, value: unknown): wf.Artifact {
  if (!(value instanceof ArtifactRef)) throw new InputError('must be an artifact.');
  if (value.optional && isRequired(port)) throw new InputError('may be missing, but the input is not optional.');
  return { name, ...value.location, optional: value.optional || undefined };
}

function parameterArgument(schema: Schema, value: unknown): string {
  if (value instanceof ArtifactRef) throw new InputError('is an artifact, but the input is a parameter.');
  return value instanceof Ref ? render(value, parameterLiteral) : literalArgument(schema, value);
}

/**
 * Checks the arguments of a call against its inputs, and renders them. Each problem is the rest of a sentence about
 * the caller, such as `does not pass "revision" to …`.
 */
export function renderArguments(
  callee: { readonly inputs: Ports; readonly node: { readonly id: string } },
  values: Readonly<Record<string, unknown>>,
  problem: (message: string) => void,
): wf.Arguments | undefined {
  const { inputs } = callee;
  const parameters: wf.Parameter[] = [];
  const artifacts: wf.Artifact[] = [];
  for (const name in values) {
    if (Object.hasOwn(inputs, name) || values[name] === undefined) continue;
    problem(`passes "${name}", which "${callee.node.id}" does not take.${didYouMean(name, Object.keys(inputs))}`);
  }
  for (const [name, port] of Object.entries(inputs)) {
    const value = values[name];
    if (value === undefined) {
      if (isRequired(port)) problem(`does not pass "${name}", which "${callee.node.id}" needs.`);
      continue;
    }
    catchInput(
      () => {
        if (port instanceof ArtifactPort) artifacts.push(artifactArgument(name, port, value));
        else parameters.push({ name, value: parameterArgument(port, value) });
      },
      (message) => problem(`has an argument "${name}" that ${message}`),
    );
  }
  if (parameters.length + artifacts.length === 0) return undefined;
  return { parameters: nonEmpty(parameters), artifacts: nonEmpty(artifacts) };
}
