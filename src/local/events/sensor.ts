import type { ev } from '../../../constructs/api/index.js';
import { Dependency, type Evaluated } from './dependency.js';
import type { BusEvent, Delivery, FiredTrigger, TriggerNote } from './model.js';
import { Refusal } from './refusal.js';
import { Subscription } from './subscription.js';
import { fire } from './trigger.js';

export type Verdicts = ReadonlyMap<string, Evaluated>;

const quoted = (names: Iterable<string>): string => [...names].map((name) => `"${name}"`).join(' and ');

/** One Sensor on the bus. */
export class LocalSensor {
  readonly name: string;
  private readonly dependencies: ReadonlyMap<string, Dependency>;
  private readonly subscriptions: readonly Subscription[];

  constructor(private readonly manifest: ev.Sensor) {
    const { dependencies, triggers } = manifest.spec ?? {};
    this.name = manifest.metadata?.name ?? '';
    // Of two dependencies with one name, Argo keeps the last.
    this.dependencies = new Map(dependencies?.map((spec) => [spec.name, new Dependency(this.name, spec)]));
    this.subscriptions = triggers?.map((trigger) => new Subscription(trigger, dependencies ?? [])) ?? [];
  }

  /** Why it cannot hear the event's source. A namespace that is left out may be any. */
  private apart({ namespace, bus }: BusEvent): string | undefined {
    const [ownNamespace, ownBus] = [this.manifest.metadata?.namespace, this.manifest.spec.eventBusName || 'default'];
    if (namespace && ownNamespace && namespace !== ownNamespace) {
      return `the Sensor is in the namespace "${ownNamespace}", and the source in "${namespace}"`;
    }
    return bus && bus !== ownBus ? `the Sensor is on the bus "${ownBus}", and the source on "${bus}"` : undefined;
  }

  /** Transforms and filters. It changes no state, so events may overlap here. */
  async evaluate(event: BusEvent, jqInput: () => string): Promise<Verdicts> {
    const listening = [...this.dependencies.values()].filter((dependency) => dependency.listensFor(event));
    const results = await Promise.all(listening.map((dependency) => dependency.evaluate(event, jqInput)));
    return new Map(results.map((result) => [result.verdict.name, result]));
  }

  /** Offers the event to each trigger, once for every dependency of it that passed. */
  react(event: BusEvent, verdicts: Verdicts): Delivery {
    const triggers: FiredTrigger[] = [];
    const [idle, unevaluated]: [TriggerNote[], TriggerNote[]] = [[], []];
    if (verdicts.size === 0) return { dependencies: [], triggers, idle, unevaluated };
    for (const subscription of this.subscriptions) {
      const note = (reason: string): TriggerNote => ({ sensor: this.name, name: subscription.name, reason });
      const offered = subscription.names.filter((name) => verdicts.has(name));
      const deaf = subscription.fault ? `it never subscribes: ${subscription.fault}` : this.apart(event);
      if (deaf || offered.length === 0) {
        if (deaf && (subscription.fault || offered.length > 0)) idle.push(note(deaf));
        continue;
      }
      try {
        const fired = this.offer(subscription, verdicts, offered);
        const missed = offered.filter((name) => !verdicts.get(name)?.event);
        const reason =
          missed.length > 0 ? `${quoted(missed)} did not pass` : `it waits for ${quoted(subscription.missing)}`;
        if (fired.length === 0) idle.push(note(reason));
        triggers.push(...fired);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        unevaluated.push(note(error.message));
      }
    }
    return { dependencies: [...verdicts.values()].map(({ verdict }) => verdict), triggers, idle, unevaluated };
  }

  private offer(subscription: Subscription, verdicts: Verdicts, offered: readonly string[]): FiredTrigger[] {
    for (const name of offered) {
      const { unevaluated } = verdicts.get(name)?.verdict ?? {};
      if (unevaluated === undefined) continue;
      subscription.doubt(name);
      throw new Refusal(`${unevaluated}, in "${name}"`);
    }
    if (subscription.doubted.size > 0) throw new Refusal(`an earlier event for ${quoted(subscription.doubted)}`);
    const ready = offered.flatMap((name) => {
      const { event } = verdicts.get(name) ?? {};
      return (event && subscription.accept(name, event)) ?? [];
    });
    return ready.map((events) => fire(this.manifest, subscription.trigger, events));
  }
}
