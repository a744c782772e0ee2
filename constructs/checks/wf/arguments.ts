import type { wf } from '../../api/index.js';
import { isRecord } from '../../text/record.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { checkDuration } from '../parsing.js';
import { hasTag } from '../syntax/tags.js';
import { itemsOf, listOf, namesIn, quote, suggest } from '../values.js';
import { hasLocation } from './model.js';
import { checkNames } from './names.js';

const TYPE_LABEL = 'workflows.argoproj.io/configmap-type';

/** A key of a ConfigMap that is among the given objects must be there. */
export function checkConfigMapKey(
  { name, key }: { name?: string; key: string },
  at: FieldPath,
  { world, namespace, report }: Context,
): void {
  const map = world.find('ConfigMap', name, namespace);
  const keys = isRecord(map?.data) ? Object.keys(map.data) : [];
  if (map && key !== '' && !hasTag(key) && !keys.includes(key)) {
    report(
      'configmap-key',
      [...at, 'key'],
      `The ConfigMap ${quote(name)} has no key ${quote(key)}.`,
      suggest(key, keys),
    );
  }
}

export function checkParameterSource({ valueFrom }: wf.Parameter, at: FieldPath, context: Context): void {
  const ref = valueFrom?.configMapKeyRef;
  if (!ref) return;
  const path = [...at, 'valueFrom', 'configMapKeyRef'];
  if (valueFrom.default === undefined) checkConfigMapKey(ref, path, context);
  const map = context.world.find('ConfigMap', ref.name, context.namespace);
  if (map && map.metadata?.labels?.[TYPE_LABEL] !== 'Parameter') {
    const message = `Argo does not read parameters from the ConfigMap ${quote(ref.name)}, which lacks a label.`;
    context.report('configmap-key', [...path, 'name'], message, `Label it "${TYPE_LABEL}: Parameter".`);
  }
}

function checkParameter(parameter: wf.Parameter, at: FieldPath, context: Context, needsValue: boolean): void {
  const { report } = context;
  const { name, value, valueFrom, enum: choices } = parameter;
  if (needsValue && value === undefined && (!valueFrom || choices)) {
    const fix = parameter.default === undefined ? '' : 'Write "value": an argument\'s "default" is not read.';
    report('argument-value', [...at, 'value'], `The argument ${quote(name)} has no value.`, fix);
  }
  const { configMapKeyRef, event, supplied, path, jsonPath, parameter: source, expression } = valueFrom ?? {};
  if (valueFrom && (!(configMapKeyRef || event || supplied) || path || jsonPath || source || expression)) {
    const fix = 'Use "configMapKeyRef", "event" or "supplied", or put a {{…}} tag in "value".';
    report('argument-value', [...at, 'valueFrom'], `An argument cannot take its value from there.`, fix);
  }
  if (choices?.length === 0) {
    report('enum', [...at, 'enum'], `The enum of ${quote(name)} is empty.`, 'List a value, or remove the enum.');
  } else if (choices && value !== undefined && !choices.map(String).includes(String(value))) {
    const message = `${quote(value)} is not in the enum of ${quote(name)}.`;
    report('enum', [...at, 'value'], message, suggest(String(value), choices.map(String)));
  }
  checkParameterSource(parameter, at, context);
}

export function checkArguments(
  args: wf.Arguments | undefined,
  at: FieldPath,
  context: Context,
  needsValues: boolean,
): void {
  if (!args) return;
  const parameters = itemsOf(args.parameters, at, 'arguments', 'parameters');
  const artifacts = itemsOf(args.artifacts, at, 'arguments', 'artifacts');
  checkNames(parameters, 'parameter', context.report);
  checkNames(artifacts, 'artifact', context.report);
  for (const [parameter, path] of parameters) checkParameter(parameter, path, context, needsValues);
  for (const [artifact, path] of artifacts) {
    if (artifact.from || hasLocation(artifact)) continue;
    context.report(
      'argument-value',
      path,
      `The artifact ${quote(artifact.name)} has no source.`,
      'Set "from", or a location.',
    );
  }
}

const lacksValue = ({ value, default: fallback, valueFrom }: wf.Parameter): boolean =>
  value === undefined && fallback === undefined && !valueFrom?.configMapKeyRef;

/** A value that is left to an event or a person does not reach an input. */
const isUsable = ({ value, valueFrom }: wf.Parameter): boolean =>
  value !== undefined || !(valueFrom?.event ?? valueFrom?.supplied);

const lacksSource = (artifact: wf.Artifact): boolean => !artifact.optional && !hasLocation(artifact);

const hasNamed = (items: readonly { name: string }[] | undefined, name: string): boolean =>
  items?.some((item) => item.name === name) ?? false;

const KINDS = ['parameters', 'artifacts'] as const;

/** Every input without a default needs an argument. `callee` names the template in a message. */
export function checkSupplied(
  { inputs }: wf.Template,
  args: wf.Arguments | undefined,
  callee: string,
  at: FieldPath,
  { report }: Context,
): void {
  for (const kind of KINDS) {
    const unmet =
      kind === 'parameters'
        ? inputs?.parameters?.filter(
            (input) => lacksValue(input) && !args?.parameters?.some((arg) => arg.name === input.name && isUsable(arg)),
          )
        : inputs?.artifacts?.filter((input) => lacksSource(input) && !hasNamed(args?.artifacts, input.name));
    if (!unmet?.length) continue;
    const missing = namesIn(unmet).filter(Boolean);
    if (missing.length === 0) continue;
    const what = missing.length > 1 ? kind : kind.slice(0, -1);
    report('missing-argument', at, `${quote(callee)} needs the ${what} ${listOf(missing)}, which it is not given.`);
  }
}

export function checkSurplus(
  { inputs }: wf.Template,
  args: wf.Arguments | undefined,
  callee: string,
  at: FieldPath,
  { report }: Context,
): void {
  for (const kind of KINDS) {
    args?.[kind]?.forEach(({ name }, index) => {
      if (name === '' || hasNamed(inputs?.[kind], name)) return;
      const message = `${quote(callee)} has no input ${quote(name)}, so this argument is dropped.`;
      const fix = suggest(name, namesIn(inputs?.[kind]));
      report('surplus-argument', [...at, 'arguments', kind, index, 'name'], message, fix);
    });
  }
}

/** What Go quotes in a way that JSON does not know. */
const UNPASTABLE = /(?![\b\f\n\r\t\x80-\x9f])\p{Cc}|[\u{E0000}-\u{E007F}]/u;

/** Values that break the tags or fields into which `readers` paste them. */
export function checkPasted(
  args: wf.Arguments | undefined,
  at: FieldPath,
  readers: readonly wf.Template[],
  { report }: Context,
): void {
  const timeout = readers.length === 1 ? readers[0]?.timeout : undefined;
  args?.parameters?.forEach(({ name, value }, index) => {
    const path = (): FieldPath => [...at, 'arguments', 'parameters', index, 'value'];
    const tag = `.parameters.${name}}}`;
    if (typeof value === 'string' && UNPASTABLE.test(value) && JSON.stringify(readers).includes(tag)) {
      report('control-character', path(), `The value of ${quote(name)} holds a character that Argo cannot paste.`);
    }
    if (timeout && timeout === `{{inputs${tag}`) checkDuration(value?.toString(), path(), report);
  });
}
