import { Construct } from 'constructs';
import { Account } from '../core/account.js';
import { EventBus } from '../events/bus.js';
import type { Fields } from '../events/fields.js';
import { Filter } from '../events/filters.js';
import { Sensor, type Subscription } from '../events/sensor.js';
import type { SourceEvent } from '../events/source-event.js';
import { EventSource } from '../events/source.js';
import { Trigger } from '../events/triggers/trigger.js';
import { EventValue } from '../events/values.js';
import type { HubConfig } from '../policy/hub-config.js';
import { secretKey } from './credentials.js';
import type { HubSite } from './hub-site.js';
import type { Mesh } from './mesh.js';
import {
  type Channel,
  type ForwardVerdict,
  type PolicyEntry,
  policyPrograms,
  policyTable,
  type Purpose,
  type RunVerdict,
  type Verdict,
} from './policy-program.js';
import type { RunTemplate } from './run-template.js';
import { type Shard, shardName, shardsOf } from './shards.js';

/** Argo's limit is 98,292 bytes. The rest is for the empty fields that Go adds, and for labels. */
const SENSOR_BYTES = 92_000;
/** Targets beyond this many would crowd the allowlists out of the policy's own Sensors. */
const TARGETS_BESIDE_POLICY = 5;

/** Go writes each of `<`, `>` and `&` as six characters. */
const bytesOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value).replace(/[<>&]/g, '\\u0000'));

/** jq cannot see the id of an event, which is all that tells one `curl` from the next. */
const deliveryOf = (channel: Channel, verdict: Fields<Verdict>): EventValue =>
  channel === 'curl' ? EventValue.id : EventValue.checked(verdict.delivery);

/** The hub's endpoints, and the Sensors that hold its policy. */
export class HubSensors {
  readonly source: EventSource;
  private readonly channels: [Channel, SourceEvent<unknown>][];
  private readonly account: Account;

  constructor(
    private readonly site: HubSite,
    private readonly template: RunTemplate,
  ) {
    const { scope, name, props } = site;
    const { ingress, httpRoute, repository, bus = new EventBus(scope, 'bus', { name }) } = props;
    const secret = secretKey(props.github.secret, 'webhook-secret');
    const { curlToken = secret.secret } = props;
    this.source = new EventSource(scope, 'source', { name, bus, ingress, httpRoute });
    // Argo wants a repository here and never looks at it. Listing them all would restart the source for each new one.
    const github = this.source.addGitHub('github', { secret, repositories: [repository ?? 'any/*'] });
    this.channels = [['github', github.any]];
    if (curlToken !== false) {
      const auth = { bearer: secretKey(curlToken, 'curl-token') };
      this.channels.push(['curl', this.source.addWebhook('glyph', { auth })]);
    }
    this.account = new Account(scope, 'sensor', { name: `${name}-sensor` });
  }

  /** Adds as many Sensors as the policy and the Mesh need, and gives the policy's shards. */
  write(scope: Construct, config: HubConfig, entries: readonly PolicyEntry[], mesh?: Mesh): Shard<PolicyEntry>[] {
    const targets = config.mesh === 'triggers' && config.fanout.length > 0 ? config.targets : [];
    const apart = targets.length > TARGETS_BESIDE_POLICY;
    // Sensors of their own would each need every allowlist, so the policy's Sensors tell them what to forward.
    const relay = mesh && apart && entries.length > 1 ? mesh.relay(this.source) : undefined;

    const forwardTo = (sensor: Sensor, shard: Shard<PolicyEntry>, to: readonly string[] | 'relay'): void => {
      if (!mesh || to.length === 0) return;
      for (const [channel, events] of this.subscribe<ForwardVerdict>(sensor, config, shard, 'forward')) {
        const request = (verdict: Fields<ForwardVerdict>) => [verdict.dispatch, deliveryOf(channel, verdict)] as const;
        if (to === 'relay')
          events.trigger(`${channel}-relay`, (verdict) => mesh.toRelay(this.source, ...request(verdict)));
        else for (const target of to) mesh.forward(events, channel, target, request);
      }
    };
    const policySensor = (within: Construct, shard: Shard<PolicyEntry>): Sensor => {
      const sensor = this.sensor(within, shardName(this.site.name, shard));
      this.logAndRun(sensor, config, shard);
      forwardTo(sensor, shard, relay ? 'relay' : apart ? [] : targets);
      return sensor;
    };
    const meshSensor = (within: Construct, shard: Shard<string>): Sensor => {
      const sensor = this.sensor(within, shardName(`${this.site.name}-mesh`, shard));
      if (mesh && relay) mesh.fromRelay(sensor, relay, shard.items);
      else forwardTo(sensor, { index: 0, count: 1, items: entries }, shard.items);
      return sensor;
    };

    const empty = measure(scope, (within) => policySensor(within, { index: 0, count: 1, items: [] }));
    const room = (SENSOR_BYTES - empty.bytes) / empty.dependencies;
    const shards = shardsOf(
      entries,
      ([repository]) => repository,
      (items) => bytesOf(policyTable(items)) <= room,
    );
    for (const shard of shards) policySensor(scope, shard);
    if (!apart) return shards;

    const fits = (items: readonly string[]): boolean =>
      measure(scope, (within) => meshSensor(within, { index: 0, count: 1, items })).bytes <= SENSOR_BYTES;
    for (const shard of shardsOf(targets, (target) => target.toLowerCase(), fits)) {
      if (shard.items.length > 0) meshSensor(scope, shard);
    }
    return shards;
  }

  private sensor(scope: Construct, name: string): Sensor {
    return new Sensor(scope, name, { name, serviceAccount: this.account });
  }

  private subscribe<T extends Verdict>(sensor: Sensor, config: HubConfig, shard: Shard<PolicyEntry>, purpose: Purpose) {
    const program = policyPrograms(this.site, config, shard);
    return this.channels.map(([channel, event]): [Channel, Subscription<T>] => [
      channel,
      sensor.on<T>(event, {
        name: `${channel}-${purpose}`,
        transform: program(channel, purpose),
        where: (verdict) => [Filter.equals((verdict as unknown as Fields<Verdict>)[purpose], true)],
      }),
    ]);
  }

  private logAndRun(sensor: Sensor, config: HubConfig, shard: Shard<PolicyEntry>): void {
    for (const [channel, events] of this.subscribe(sensor, config, shard, 'log')) {
      events.trigger(`${channel}-log`, Trigger.log());
    }
    for (const [channel, events] of this.subscribe<RunVerdict>(sensor, config, shard, 'run')) {
      events.trigger(`${channel}-run`, (verdict) => this.start(channel, verdict));
    }
  }

  private start(channel: Channel, verdict: Fields<RunVerdict>): Trigger {
    const { checked, text, id } = EventValue;
    const names = this.template.parameters.map(({ name }) => name as keyof RunVerdict['parameters']);
    const args = Object.fromEntries(names.map((name) => [name, checked(verdict.parameters[name])]));
    return Trigger.workflow(this.template, { ...args, delivery: deliveryOf(channel, verdict) } as never, {
      name: channel === 'curl' ? text`${this.site.name}-${id}` : checked(verdict.name),
      labels: this.site.labels('run'),
      annotations: {
        'glyphwork.dev/repository': checked(verdict.parameters.repository),
        'glyphwork.dev/allowed': checked(verdict.annotations.allowed),
        'glyphwork.dev/denied': checked(verdict.annotations.denied),
      },
    });
  }
}

/** Builds a Sensor only to see how large it is. */
function measure(scope: Construct, build: (scope: Construct) => Sensor): { bytes: number; dependencies: number } {
  const manifest = build(new Construct(scope, 'trial')).toJson() as { spec: { dependencies: unknown[] } };
  scope.node.tryRemoveChild('trial');
  return { bytes: bytesOf(manifest), dependencies: manifest.spec.dependencies.length };
}
