import { reportWarning } from '../core/hook.js';
import { hashedLabel, slug } from '../core/names.js';
import type { NameOrObject, SecretKeyRef } from '../core/references.js';
import type { Fields } from '../events/fields.js';
import { Filter } from '../events/filters.js';
import type { Sensor, Subscription } from '../events/sensor.js';
import type { SourceEvent, WebhookData } from '../events/source-event.js';
import type { EventSource } from '../events/source.js';
import { Trigger } from '../events/triggers/trigger.js';
import { EventValue } from '../events/values.js';
import type { HubSite } from './hub-site.js';
import type { DeadLetters, Mesh, MeshProps } from './mesh.js';
import type { Dispatch } from './policy-program.js';

/** Where an event holds what is forwarded. */
export interface Forwarded {
  readonly dispatch: Fields<Dispatch>;
  readonly delivery: EventValue;
}

type Relayed = WebhookData<{ readonly dispatch: Dispatch; readonly delivery: string }>;

interface Settings extends Pick<MeshProps, 'retry' | 'relaySecret'> {
  readonly token: SecretKeyRef;
  readonly deadLetters: DeadLetters;
}

const RELAY_PORT = 12002;

/**
 * A Mesh's part of the Sensors. A large Mesh has Sensors of its own, which would each need every allowlist; so the
 * policy's Sensors tell them what to forward, through the relay: an internal endpoint of the hub's source.
 */
export class MeshTriggers {
  private readonly relaySecret: NameOrObject;
  private relayed: SourceEvent<Relayed> | undefined;

  constructor(
    private readonly mesh: Mesh,
    private readonly site: HubSite,
    private readonly settings: Settings,
  ) {
    this.relaySecret = settings.relaySecret ?? `${site.name}-relay`;
  }

  /** Adds one trigger for each target. */
  toTargets<T>(
    events: Subscription<T>,
    prefix: string,
    targets: readonly string[],
    read: (event: Fields<T>) => Forwarded,
  ): void {
    for (const target of targets) {
      // A slug alone would make one name of a/b-c and a-b/c.
      const name = hashedLabel(slug(`${prefix}-${target}`), target.toLowerCase(), 56);
      events.trigger(name, (event) => this.toTarget(target, read(event)));
    }
  }

  toRelay(source: EventSource, forwarded: Forwarded): Trigger {
    return Trigger.http({
      url: `http://${source.serviceName}:${RELAY_PORT}/relay`,
      secretHeaders: { Authorization: { secret: this.relaySecret, key: 'authorization' } },
      body: { ...forwarded },
      retry: this.settings.retry,
      deadLetter: this.deadLetter('', forwarded),
    });
  }

  fromRelay(source: EventSource, sensor: Sensor, targets: readonly string[]): void {
    if (this.settings.relaySecret === undefined) {
      const need = `this many targets need the Secret "${this.site.name}-relay" (see docs/hub.md)`;
      reportWarning(this.mesh, `${need}. Create it before you sync, and name it in relaySecret.`);
    }
    const auth = { bearer: { secret: this.relaySecret, key: 'token' } };
    this.relayed ??= source.addWebhook('relay', { auth, port: RELAY_PORT, internal: true });
    const events = sensor.on(this.relayed, { where: ({ body }) => [Filter.matches(body.delivery, /^[a-z0-9-]*$/)] });
    this.toTargets(events, 'relay', targets, ({ body }) => ({
      dispatch: body.dispatch,
      delivery: EventValue.text`${body.delivery}`,
    }));
  }

  private toTarget(target: string, forwarded: Forwarded): Trigger {
    const { dispatch, delivery } = forwarded;
    return Trigger.githubDispatch({
      repository: target,
      eventType: this.mesh.eventType,
      payload: { glyphs_csv: dispatch.glyphs_csv, rekor: dispatch.rekor, from: dispatch.from, delivery },
      token: this.settings.token,
      apiUrl: this.site.apiUrl,
      retry: this.settings.retry,
      deadLetter: this.deadLetter(target, forwarded),
    });
  }

  /** An empty target stands for all of them. */
  private deadLetter(target: string, { dispatch, delivery }: Forwarded): Trigger {
    const prefix = hashedLabel(slug(`dead-${target}`), `${this.site.name}/${target}`, 30);
    return Trigger.workflow(
      this.settings.deadLetters,
      { targets: target, 'payload-base64': EventValue.base64(dispatch), delivery },
      {
        name: EventValue.text`${prefix}-${EventValue.id}`,
        labels: this.site.labels('dead-letter'),
        annotations: { 'glyphwork.dev/target': target || 'all' },
      },
    );
  }
}
