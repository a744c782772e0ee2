import { isKind, type Manifest } from '../../../constructs/api/index.js';
import { marshal } from './json/text.js';
import type { BusEvent, Delivery } from './model.js';
import { LocalSensor } from './sensor.js';
import { asEndpoint, type Endpoint, type SourceEvent, sourceEventsOf } from './sources.js';

export const merged = (all: readonly Delivery[]): Delivery => ({
  dependencies: all.flatMap(({ dependencies }) => dependencies),
  triggers: all.flatMap(({ triggers }) => triggers),
  idle: all.flatMap(({ idle }) => idle),
  unevaluated: all.flatMap(({ unevaluated }) => unevaluated),
});

/** Argo Events on one machine. It reads manifests, and says what would be created or sent without doing it. */
export class EventEngine {
  /** Every event that the EventSources declare. */
  readonly events: readonly SourceEvent[];
  /** Those that arrive over HTTP. */
  readonly endpoints: readonly Endpoint[];
  private readonly sensors: readonly LocalSensor[];
  private turn: Promise<unknown> = Promise.resolve();

  constructor(readonly manifests: readonly Manifest[]) {
    this.events = sourceEventsOf(manifests);
    this.endpoints = this.events.flatMap((event) => asEndpoint(event) ?? []);
    this.sensors = manifests.filter((manifest) => isKind(manifest, 'Sensor')).map((sensor) => new LocalSensor(sensor));
  }

  /** Offers an event to every Sensor. A half-met `&&` condition keeps its event for later calls, in their order. */
  deliver(event: BusEvent): Promise<Delivery> {
    let input: string | undefined;
    const jqInput = (): string => (input ??= marshal(JSON.parse(event.text)));
    const evaluated = Promise.all(
      this.sensors.map(async (sensor) => [sensor, await sensor.evaluate(event, jqInput)] as const),
    );
    const delivery = Promise.all([evaluated, this.turn]).then(([verdicts]) =>
      merged(verdicts.map(([sensor, own]) => sensor.react(event, own))),
    );
    this.turn = delivery.catch(() => {});
    return delivery;
  }
}
