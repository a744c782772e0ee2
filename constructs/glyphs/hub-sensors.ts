import { Construct } from 'constructs';
import { Account } from '../core/account.js';
import { EventBus } from '../events/bus.js';
import { type Fields, fieldsOf } from '../events/fields.js';
import { Filter } from '../events/filters.js';
import { Sensor, type Subscription } from '../events/sensor.js';
import type { SourceEvent } from '../events/source-event.js';
import { EventSource } from '../events/source.js';
import { Trigger } from '../events/triggers/trigger.js';
import { EventValue } from '../events/values.js';
import type { HubConfig } from '../policy/hub-config.js';
import { secretKey } from './credentials.js';
import type { HubSite } from './hub-site.js';
import type { Forwarded, MeshTriggers } from './mesh-triggers.js';
import {
  type Channel,
  type ForwardVerdict,
  type PolicyEntry,
  policyPrograms,
  policyTable,
  type Purpose,
  type RunVerdict,
  type Verdict,
  type Verdicts,
} from './policy-program.js';
import type { RunTemplate } from './run-template.js';
import { type Shard, shardName, shardsOf, whole } from './shards.js';

/** Argo's limit is 98,292 bytes. The rest is for the empty fields that Go adds, and for labels. */
const SENSOR_BYTES = 92_000;
/** Targets beyond this many would crowd the allowlists out of the policy's own Sensors. */
const TARGETS_BESIDE_POLICY = 5;

/** Go writes each of `<`, `>` and `&` as six characters. */
const bytesOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value).replace(/[<>&]/g, '\\u0000'));

/** jq cannot see the id of an event, which is all that tells one `curl` from the next. */
const deliveryOf = (channel: Channel, verdict: Fields<Verdict>): EventValue =>
  channel === 'curl' ? EventValue.id : EventValue.checked(verdict.delivery);

/** The allowlists of one Sensor, with the rules that all share. */
interface Policy {
  readonly config: HubConfig;
  readonly shard: Shard<PolicyEntry>;
}

const forwardedOf = (channel: Channel, verdict: Fields<ForwardVerdict>): Forwarded => ({
  dispatch: verdict.dispatch,
  delivery: deliveryOf(channel, verdict),
});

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
  write(
    scope: Construct,
    config: HubConfig,
    entries: readonly PolicyEntry[],
    mesh?: MeshTriggers,
  ): Shard<PolicyEntry>[] {
    const { targets } = config;
    if (!mesh || config.mesh !== 'triggers' || config.fanout.length === 0)
      return this.writePolicy(scope, config, entries);
    if (targets.length <= TARGETS_BESIDE_POLICY) {
      return this.writePolicy(scope, config, entries, (sensor, policy) => this.forward(sensor, policy, mesh, targets));
    }
    if (entries.length <= 1) {
      const policy = { config, shard: whole(entries) };
      this.writeMesh(scope, targets, (sensor, own) => this.forward(sensor, policy, mesh, own));
      return this.writePolicy(scope, config, entries);
    }
    this.writeMesh(scope, targets, (sensor, own) => mesh.fromRelay(this.source, sensor, own));
    return this.writePolicy(scope, config, entries, (sensor, policy) => this.relay(sensor, policy, mesh));
  }

  /** Spreads the allowlists over Sensors that log and run, and do what `extend` adds. */
  private writePolicy(
    scope: Construct,
    config: HubConfig,
    entries: readonly PolicyEntry[],
    extend?: (sensor: Sensor, policy: Policy) => void,
  ): Shard<PolicyEntry>[] {
    const build = (within: Construct, shard: Shard<PolicyEntry>): Sensor => {
      const sensor = this.sensor(within, shardName(this.site.name, shard));
      this.logAndRun(sensor, { config, shard });
      extend?.(sensor, { config, shard });
      return sensor;
    };
    // Each dependency has a copy of the table.
    const empty = measure(scope, (within) => build(within, whole([])));
    const room = (SENSOR_BYTES - empty.bytes) / empty.dependencies;
    const fits = (items: readonly PolicyEntry[]): boolean => bytesOf(policyTable(items)) <= room;
    const shards = shardsOf(entries, ([repository]) => repository, fits);
    for (const shard of shards) build(scope, shard);
    return shards;
  }

  /** Spreads the targets over Sensors, whose triggers `fill` adds. */
  private writeMesh(
    scope: Construct,
    targets: readonly string[],
    fill: (sensor: Sensor, targets: readonly string[]) => void,
  ): void {
    const build = (within: Construct, shard: Shard<string>): Sensor => {
      const sensor = this.sensor(within, shardName(`${this.site.name}-mesh`, shard));
      fill(sensor, shard.items);
      return sensor;
    };
    const fits = (items: readonly string[]): boolean =>
      measure(scope, (within) => build(within, whole(items))).bytes <= SENSOR_BYTES;
    for (const shard of shardsOf(targets, (target) => target.toLowerCase(), fits)) {
      if (shard.items.length > 0) build(scope, shard);
    }
  }

  private sensor(scope: Construct, name: string): Sensor {
    return new Sensor(scope, name, { name, serviceAccount: this.account });
  }

  private subscribe<P extends Purpose>(sensor: Sensor, { config, shard }: Policy, purpose: P) {
    const program = policyPrograms(this.site, config, shard);
    return this.channels.map(([channel, event]): [Channel, Subscription<Verdicts[P]>] => [
      channel,
      sensor.on<Verdicts[P]>(event, {
        name: `${channel}-${purpose}`,
        transform: program(channel, purpose),
        where: () => [Filter.equals(fieldsOf<boolean>([purpose]), true)],
      }),
    ]);
  }

  private logAndRun(sensor: Sensor, policy: Policy): void {
    for (const [channel, events] of this.subscribe(sensor, policy, 'log')) {
      events.trigger(`${channel}-log`, Trigger.log());
    }
    for (const [channel, events] of this.subscribe(sensor, policy, 'run')) {
      events.trigger(`${channel}-run`, (verdict) => this.start(channel, verdict));
    }
  }

  private forward(sensor: Sensor, policy: Policy, mesh: MeshTriggers, targets: readonly string[]): void {
    for (const [channel, events] of this.subscribe(sensor, policy, 'forward')) {
      mesh.toTargets(events, channel, targets, (verdict) => forwardedOf(channel, verdict));
    }
  }

  private relay(sensor: Sensor, policy: Policy, mesh: MeshTriggers): void {
    for (const [channel, events] of this.subscribe(sensor, policy, 'forward')) {
      events.trigger(`${channel}-relay`, (verdict) => mesh.toRelay(this.source, forwardedOf(channel, verdict)));
    }
  }

  private start(channel: Channel, verdict: Fields<RunVerdict>): Trigger {
    const { checked, text, id } = EventValue;
    const { parameters } = verdict;
    const args = {
      repository: checked(parameters.repository),
      glyphs: checked(parameters.glyphs),
      sha: checked(parameters.sha),
      'ref-base64': checked(parameters['ref-base64']),
      trusted: checked(parameters.trusted),
      rekor: checked(parameters.rekor),
      relayed: checked(parameters.relayed),
      'targets-base64': checked(parameters['targets-base64']),
      event: checked(parameters.event),
      sender: checked(parameters.sender),
      delivery: deliveryOf(channel, verdict),
    };
    return Trigger.workflow(this.template, args, {
      name: channel === 'curl' ? text`${this.site.name}-${id}` : checked(verdict.name),
      labels: this.site.labels('run'),
      annotations: {
        'glyphwork.dev/repository': args.repository,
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
