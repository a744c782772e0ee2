// What Argo's resource source publishes for a change of an object.
import type { ev, Manifest } from '../../../constructs/api/index.js';
import { compileGoRegex } from '../../../constructs/checks/syntax/regex.js';
import { attempt, ParseError } from '../../../constructs/checks/syntax/tokens.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { isRecord } from '../../../constructs/text/record.js';
import { getPath } from './json/get.js';
import { asText, marshal, marshalStruct } from './json/text.js';
import { Refusal } from './refusal.js';
import { type SourceEvent, staticMetadata } from './sources.js';

export interface Change {
  readonly type: string;
  readonly body: Manifest;
  readonly oldBody?: unknown;
}

/** A payload is `{type, body, oldBody}`, or an object that was added. */
export function changeOf(payload: unknown): Change {
  const { type, body, oldBody } =
    isRecord(payload) && !payload.kind ? payload : { type: 'ADD', body: payload, oldBody: null };
  if (!isRecord(body) || typeof body.kind !== 'string' || !/^(?:ADD|UPDATE|DELETE)$/.test(String(type))) {
    throw new InputError(
      'a resource event needs a Kubernetes object, or {"type": "ADD" | "UPDATE" | "DELETE", "body": the object, "oldBody": …}.',
    );
  }
  return { type: String(type), body, oldBody };
}

/** Only a cluster knows a kind's plural, so this goes by the English rules that nearly all kinds follow. */
export function watches({ spec }: SourceEvent, { body }: Change): boolean {
  const { group, version, resource }: ev.ResourceEventSource = spec;
  const kind = String(body.kind).toLowerCase();
  const plurals = [kind, `${kind}s`, `${kind}es`, kind.replace(/y$/, 'ies')];
  return body.apiVersion === (group ? `${group}/${version}` : version) && plurals.includes(resource ?? '');
}

function labelMatches({ key = '', operation, value = '' }: ev.Selector, labels: Record<string, string>): boolean {
  const actual = Object.hasOwn(labels, key) ? labels[key] : undefined;
  if (!operation || operation === '=' || operation === '==') return actual === value;
  if (operation === '!=') return actual !== value;
  if (operation === 'exists' || operation === '!') return (actual !== undefined) === (operation === 'exists');
  if (operation !== 'in' && operation !== 'notin') throw new Refusal(`the label operation "${operation}"`);
  return (actual !== undefined && value.split(',').includes(actual)) === (operation === 'in');
}

function fieldMatches({ key = '', operation, value = '' }: ev.Selector, json: string): boolean {
  const [raw, pattern] = [getPath(json, key), attempt(() => compileGoRegex(value))];
  if (raw === undefined || pattern instanceof ParseError) return false;
  // Argo reads any value but a string as empty, and no operation as a miss.
  const found = pattern.matcher(raw[0] === '"' ? asText(raw) : '').find();
  return found ? operation === '=' || operation === '==' : operation === '!=';
}

/** Why the source does not publish a change that happens while it runs. Nothing if it does. */
export function resourceMiss({ spec }: SourceEvent, { type, body }: Change): string | undefined {
  const { eventTypes, namespace, filter }: ev.ResourceEventSource = spec;
  const { name = '', labels, namespace: where, creationTimestamp = '' } = body.metadata ?? {};
  if (!eventTypes?.includes(type)) return `${type} is not among its eventTypes`;
  if (namespace && where && where !== namespace) return `it watches the namespace "${namespace}", not "${where}"`;
  if (!String(name).startsWith(filter?.prefix ?? '')) return `the name does not start with "${filter?.prefix}"`;
  if (Date.parse(creationTimestamp) > Date.parse(filter?.createdBy ?? ''))
    return 'the object was created after createdBy';
  const label = filter?.labels?.find((selector) => !labelMatches(selector, labels ?? {}));
  const missed = label ?? filter?.fields?.find((selector) => !fieldMatches(selector, marshal(body)));
  return missed && `its ${label ? 'label' : 'field'} filter ${JSON.stringify(missed)} does not match`;
}

export function resourceData(source: SourceEvent, { type, body, oldBody }: Change): string {
  const { group = '', version = '', resource = '' }: ev.ResourceEventSource = source.spec;
  const old = type === 'UPDATE' ? (oldBody ?? body) : null;
  return marshalStruct({ type, body, oldBody: old, group, version, resource, metadata: staticMetadata(source) });
}
