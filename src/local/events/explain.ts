import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { type EventEngine, merged } from './engine.js';
import { sourceFilterMiss } from './expressions.js';
import { type HubVerdict, hubVerdict } from './hub-verdict.js';
import { compact, marshalStruct } from './json/text.js';
import type { BusEvent, Delivery, EventInput, FiredTrigger, TriggerNote } from './model.js';
import { receive, type Reception } from './receive.js';
import { Refusal } from './refusal.js';
import { MAX_RELAYS, relay, RELAY_LOOP } from './relay.js';
import { signedRequest } from './requests.js';
import { changeOf, resourceData, resourceMiss, watches } from './resource-source.js';
import { asEndpoint, busEvent, staticMetadata } from './sources.js';
import { idOf, type Target, targetOf } from './target.js';

/** What the source did with an event. */
export interface Arrival {
  readonly source: string;
  readonly name: string;
  /** The kind of source. */
  readonly type: string;
  /** Its EventSource is not among the manifests, so it was taken for a plain one of this type. */
  readonly assumed: boolean;
  /** The answer to an HTTP request. */
  readonly status?: number;
  /** Why it does not reach the bus. */
  readonly dropped?: string;
}

export interface Explanation extends Delivery {
  readonly event: Arrival;
  /** A hub's decision, if the event reached a hub and held a glyph token. */
  readonly glyphs?: HubVerdict;
}

type Published = Partial<Reception>;

const SECRET = 'explain';

const jsonOf = ({ payload }: EventInput): string =>
  payload instanceof Uint8Array ? Buffer.from(payload).toString() : JSON.stringify(payload ?? {});

function valueOf(input: EventInput): unknown {
  try {
    return JSON.parse(jsonOf(input));
  } catch (error) {
    throw new InputError(`the payload is not JSON: ${messageOf(error)}`);
  }
}

/** The sender is taken to know the secrets, unless it sets the header itself. */
function overHttp(target: Target, input: EventInput): Published | undefined {
  const endpoint = asEndpoint(target);
  if (!endpoint) return undefined;
  const request = signedRequest(endpoint, input, SECRET);
  for (const [name, value] of Object.entries(input.headers ?? {})) request.headers[name.toLowerCase()] = value;
  return receive(endpoint, request, () => SECRET, input.time);
}

function fromCluster(target: Target, input: EventInput): Published {
  const change = changeOf(valueOf(input));
  const type = [change.body.apiVersion, change.body.kind].filter(Boolean).join(' ') || 'payload without a kind';
  const watched = watches(target, change)
    ? undefined
    : `it watches ${String(target.spec.resource)}, and this is a ${type}`;
  const dropped = target.assumed ? undefined : (watched ?? resourceMiss(target, change));
  return dropped ? { dropped } : { event: busEvent(target, resourceData(target, change), input.time) };
}

function tick(target: Target, { time = new Date() }: EventInput): Published {
  const eventTime = time.toISOString().replace(/T(.{8}).*/, ' $1 +0000 UTC');
  const text = marshalStruct({ eventTime, metadata: staticMetadata(target) });
  const dropped = sourceFilterMiss(target, text);
  return dropped ? { dropped } : { event: busEvent(target, text, time) };
}

function publish(target: Target, input: EventInput): Published {
  if (input.type === 'raw') {
    valueOf(input);
    return { event: busEvent(target, compact(jsonOf(input)), input.time) };
  }
  try {
    return overHttp(target, input) ?? (target.type === 'resource' ? fromCluster(target, input) : tick(target, input));
  } catch (error) {
    if (error instanceof Refusal) return { unevaluated: error.message };
    throw error;
  }
}

/** Delivers an event, and then each that a trigger relays to one of the manifests' own sources. */
async function follow(engine: EventEngine, event: BusEvent, hops = 0): Promise<Delivery> {
  const own = await engine.deliver(event);
  const triggers: FiredTrigger[] = [];
  const unknown: TriggerNote[] = [];
  const later: Delivery[] = [];
  for (const trigger of own.triggers) {
    const relayed = trigger.request && relay(engine.endpoints, trigger.request, new Date(event.time));
    if (!relayed) {
      triggers.push(trigger);
      continue;
    }
    const { endpoint, status, body, dropped = status >= 400 ? body.trim() : undefined } = relayed;
    const reason = hops < MAX_RELAYS ? relayed.unevaluated : `what follows: ${RELAY_LOOP}`;
    triggers.push(reason ? trigger : { ...trigger, relay: { to: idOf(endpoint), status, dropped } });
    if (reason) unknown.push({ sensor: trigger.sensor, name: trigger.name, reason });
    else if (relayed.event) later.push(await follow(engine, relayed.event, hops + 1));
  }
  return merged([{ ...own, triggers, unevaluated: [...own.unevaluated, ...unknown] }, ...later]);
}

/** Follows one event from its sender through the source and every Sensor. Throws `InputError` if no source takes it. */
export async function explainEvent(engine: EventEngine, input: EventInput): Promise<Explanation> {
  const target = targetOf(engine, input, () => valueOf(input));
  const { status, body, event, dropped, unevaluated } = publish(target, input);
  const arrival = { source: target.source, name: target.name, type: target.type, assumed: target.assumed === true };
  const nothing = { dependencies: [], triggers: [], idle: [], unevaluated: [] };
  if (unevaluated)
    return { event: arrival, ...nothing, unevaluated: [{ sensor: '', name: idOf(target), reason: unevaluated }] };
  if (!event) return { event: { ...arrival, status, dropped: dropped ?? body }, ...nothing };
  const delivery = await follow(engine, event);
  return { event: { ...arrival, status }, glyphs: hubVerdict(delivery), ...delivery };
}
