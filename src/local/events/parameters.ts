import type { ev } from '../../../constructs/api/index.js';
import { requirePath } from './data-filter.js';
import { renderTemplate } from './go-template.js';
import { getPath } from './json/get.js';
import { setPath, sjsonString } from './json/set.js';
import { asText, asValue, marshalStruct } from './json/text.js';
import type { BusEvent } from './model.js';
import { ArgoError, orArgoError } from './refusal.js';

/** The events that a trigger fires with, by dependency. */
export type Events = ReadonlyMap<string, BusEvent>;

export interface Resolved {
  readonly text: string;
  /** Whether `text` is JSON to be written as it is. */
  readonly raw: boolean;
}

const contextOf = ({ id, source, type, name, time }: BusEvent): string =>
  marshalStruct({ id, source, specversion: '1.0', type, datacontenttype: 'application/json', subject: name, time });

/** A template comes before a key, and a key before the default. Nothing if the dependency did not fire. */
export function resolve(src: ev.TriggerParameterSource | undefined, events: Events): Resolved | undefined {
  if (!src) throw new ArgoError('a parameter has no src, which crashes the sensor');
  const fallback = typeof src.value === 'string' ? { text: src.value, raw: false } : undefined;
  const event = events.get(src.dependencyName);
  if (!event) return fallback;

  const [json, key, template] =
    src.dataKey || src.dataTemplate
      ? [event.text, src.dataKey, src.dataTemplate]
      : [contextOf(event), src.contextKey, src.contextTemplate];
  if (!key && !template) {
    const whole = `{"context":${json},"data":"${Buffer.from(event.text).toString('base64')}"}`;
    return fallback ?? { text: whole, raw: false };
  }
  const rendered = template ? orArgoError(() => renderTemplate(template, asValue(json))) : undefined;
  if (typeof rendered === 'string') return { text: rendered, raw: false };
  const found = key ? orArgoError(() => requirePath(json, key)) : undefined;
  if (typeof found === 'string') {
    return { text: found === 'null' ? found : asText(found), raw: src.useRawData === true && found[0] !== '"' };
  }
  if (fallback) return fallback;
  throw new ArgoError(`a parameter from "${src.dependencyName}" has no value: ${(found ?? rendered)?.message}`);
}

const toJson = ({ text, raw }: Resolved): string => (raw ? text : sjsonString(text));

/** Writes each parameter into a JSON document. `vet` sees each change, and may refuse it. */
export function applyParameters(
  document: string,
  parameters: readonly ev.TriggerParameter[] | undefined,
  events: Events,
  vet?: (dest: string, value: string, json: string) => void,
): string {
  let json = document;
  for (const { src, dest = '', operation } of parameters ?? []) {
    let value = resolve(src, events);
    if (!value) continue;
    if (operation === 'append' || operation === 'prepend') {
      const current = getPath(json, dest);
      const [before, after] = operation === 'append' ? [current, 'null'] : ['null', current];
      if (before && after) value = { text: asText(before) + value.text + asText(after), raw: false };
    } else if (operation && operation !== 'overwrite') {
      throw new ArgoError(`the parameter operation "${operation}" is unknown`);
    }
    vet?.(dest, toJson(value), json);
    json = setPath(json, dest, toJson(value));
  }
  return json;
}

/** Where Argo does not expect a parameter to be without a value. */
export function resolveOrCrash({ src }: ev.TriggerParameter, events: Events): Resolved {
  const value = resolve(src, events);
  if (value) return value;
  throw new ArgoError(`a parameter reads "${src?.dependencyName}", which did not fire. That crashes the sensor`);
}

/** The body of an HTTP trigger. The first entry without a `dest` is all of it. */
export function buildPayload(entries: readonly ev.TriggerParameter[], events: Events): string {
  let body = '';
  for (const entry of entries) {
    if (entry.dest) {
      body = setPath(body, entry.dest, toJson(resolveOrCrash(entry, events)));
      continue;
    }
    const whole = resolve(entry.src, events);
    if (whole) return whole.text;
  }
  return body;
}
