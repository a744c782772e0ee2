import type { Duration } from 'cdk8s';
import type { ev } from '../../api/index.js';
import { nonEmpty } from '../../core/json.js';
import { type SecretKeyRef, secretKeySelector } from '../../core/references.js';
import { wholeSeconds } from '../../core/units.js';
import { InputError } from '../../text/input-error.js';
import type { Dependency } from '../dependency.js';
import { dottedPath, type Field, isField, jqPath, type Path, pathOf } from '../fields.js';
import { EventValue, type Part } from '../values.js';
import type { DeliveryProps, TriggerAction } from './trigger-context.js';

/** JSON in which any value may come from the event. A field keeps its JSON type. */
export type JsonInput =
  string | number | boolean | null | Field<unknown> | EventValue | readonly JsonInput[] | JsonObjectInput;

export interface JsonObjectInput {
  readonly [key: string]: JsonInput | undefined;
}

export interface HttpTriggerProps extends DeliveryProps {
  readonly url: string;
  /** @default 'POST' */
  readonly method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** @default - none */
  readonly body?: JsonObjectInput | Field<object>;
  /** @default - a JSON Content-Type */
  readonly headers?: Readonly<Record<string, string>>;
  /**
   * Headers whose whole value is in a Secret. Argo adds no prefix, so a token is stored as `Bearer <token>`.
   * @default - none
   */
  readonly secretHeaders?: Readonly<Record<string, SecretKeyRef>>;
  /**
   * The statuses that count as success.
   * @default [200, 201, 202, 204]
   */
  readonly success?: readonly number[];
  /** @default - 60 seconds */
  readonly timeout?: Duration;
}

/** Argo sends header names as they are typed, and Go looks them up in this form. */
const canonical = (name: string): string => name.toLowerCase().replace(/(?:^|-)[a-z]/g, (start) => start.toUpperCase());

function textJq(part: Part): string {
  if (part.kind === 'id') throw new InputError('EventValue.id cannot be joined with other text in a request body.');
  return part.kind === 'literal' ? JSON.stringify(part.text) : `(${part.jq ?? `${jqPath(part.path)} | tostring`})`;
}

/** The value as a jq expression. jq cannot see the event's id, so its places are noted in `ids`. */
function valueJq(value: JsonInput, path: Path, ids: Path[]): string {
  if (isField(value)) return jqPath(pathOf(value));
  if (value instanceof EventValue) {
    const { parts } = value;
    if (parts.length !== 1 || parts[0]?.kind !== 'id') return `(${parts.map(textJq).join(' + ') || '""'})`;
    ids.push(path);
    return 'null';
  }
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const inner = Object.entries(value).flatMap(([key, item]: [string, JsonInput | undefined]) => {
    if (item === undefined) return [];
    const jq = valueJq(item, [...path, key], ids);
    return Array.isArray(value) ? jq : `${JSON.stringify(key)}: ${jq}`;
  });
  return Array.isArray(value) ? `[${inner.join(', ')}]` : `{${inner.join(', ')}}`;
}

function payloadOf(body: JsonObjectInput | Field<object>, dependency: Dependency): ev.TriggerParameter[] {
  const dependencyName = dependency.name;
  if (isField(body)) return [{ src: { dependencyName, dataKey: dottedPath(pathOf(body)) }, dest: '' }];
  const ids: Path[] = [];
  const key = dependency.compute(valueJq(body, [], ids));
  // An entry with an empty dest is the whole body, and nothing can be added to it.
  if (ids.length === 0) return [{ src: { dependencyName, dataKey: key }, dest: '' }];
  const names = Object.keys(body).filter((name) => body[name] !== undefined);
  return [
    ...names.map((name) => ({
      src: { dependencyName, dataKey: `${key}.${dottedPath([name])}`, useRawData: true },
      dest: /^-?\d+$/.test(name) ? `:${name}` : dottedPath([name]),
    })),
    ...ids.map((path) => ({ src: dependency.source({ kind: 'id' }), dest: dottedPath(path) })),
  ];
}

export function httpAction(props: HttpTriggerProps, dependency: Dependency): TriggerAction {
  const { url, method = 'POST', body, timeout } = props;
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) throw new InputError(`"${url}" is not an http(s) URL.`);
  const { username, password } = new URL(url);
  if (username || password)
    throw new InputError('the URL holds credentials, which would land in Git. Use secretHeaders.');

  const headers = Object.entries({ 'Content-Type': 'application/json', ...props.headers });
  if (headers.some(([name]) => canonical(name) === 'Authorization')) {
    throw new InputError('the Authorization header would land in Git. Use secretHeaders.');
  }
  const secureHeaders = Object.entries(props.secretHeaders ?? {}).map(([name, secret]) => ({
    name: canonical(name),
    valueFrom: { secretKeyRef: secretKeySelector(secret) },
  }));
  return {
    http: {
      url,
      method,
      timeout: timeout && wholeSeconds(timeout),
      headers: Object.fromEntries(headers.map(([name, value]) => [canonical(name), value])),
      secureHeaders: nonEmpty(secureHeaders),
      payload: body && payloadOf(body, dependency),
    },
  };
}
