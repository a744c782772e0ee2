import type { Construct } from 'constructs';
import type { ev } from '../api/index.js';
import { Account, type Permission } from '../core/account.js';
import { reportProblem } from '../core/hook.js';
import { dnsLabel } from '../core/names.js';
import { ArgoObject, type ArgoObjectProps } from '../core/objects.js';
import { nameOf, type NameOrObject } from '../core/references.js';
import { InputError } from '../text/input-error.js';
import { checkNamespace } from './bus.js';
import { Dependency, type DependencyProps, type TransformedDependencyProps } from './dependency.js';
import { type Fields, fieldsOf } from './fields.js';
import { eventPod } from './pod.js';
import type { SourceEvent } from './source-event.js';
import type { Trigger } from './triggers/trigger.js';

export interface SensorProps extends ArgoObjectProps<ev.SensorSpec> {
  /**
   * An account of your own. It is granted what the triggers need.
   * @default - a new one, if any right is needed
   */
  readonly serviceAccount?: Account | NameOrObject;
  /**
   * One is active and the others stand by.
   * @default 1
   */
  readonly replicas?: number;
}

/** The events that passed a dependency's filters. */
export interface Subscription<T> {
  /** Acts on each of them. Triggers run independently and in no order. */
  trigger(name: string, action: Trigger | ((event: Fields<T>) => Trigger)): Subscription<T>;
}

/** Words of the language that Argo compiles a trigger's conditions in. */
const KEYWORD = /^(?:\d|(?:in|not|and|or|true|false|nil|matches|contains|let|if|else)$)/;

/** Filters events and acts on them. Each trigger has exactly one dependency, so none fires twice or pairs strangers. */
export class Sensor extends ArgoObject<ev.SensorSpec> {
  private readonly settings: SensorProps;
  private readonly dependencies: Dependency[] = [];
  private readonly triggers: ev.Trigger[] = [];
  private busName: string | undefined;
  private account: Account | undefined;

  constructor(scope: Construct, id: string, props: SensorProps = {}) {
    super(scope, id, { kind: 'Sensor' }, props);
    this.settings = props;
  }

  /** Subscribes to an event. With a transform, `T` is the type of the jq program's output. */
  on<T>(event: SourceEvent<unknown>, props: TransformedDependencyProps<T>): Subscription<T>;
  on<T>(event: SourceEvent<T>, props?: DependencyProps<T>): Subscription<T>;
  on<T>(event: SourceEvent<unknown>, props: Partial<TransformedDependencyProps<T>> = {}): Subscription<T> {
    checkNamespace(this, event.bus);
    this.busName ??= event.bus.name;
    if (event.bus.name !== this.busName) {
      reportProblem(
        this,
        `"${event.label}" is on the bus "${event.bus.name}", but this Sensor is on "${this.busName}".`,
      );
    }
    const label = dnsLabel(props.name ?? event.label, 60);
    const name = KEYWORD.test(label) ? `on-${label}` : label;
    if (this.dependencies.some((other) => other.name === name)) {
      reportProblem(this, `two dependencies are named "${name}". Give one of them a "name".`);
    }
    const fields = fieldsOf<T>();
    const where = this.reporting(`dependency "${name}"`, () => props.where?.(fields));
    const dependency = new Dependency(name, event, props, where ?? []);
    this.dependencies.push(dependency);

    const subscription: Subscription<T> = {
      trigger: (id, action) => {
        const context = {
          sensor: this.name,
          namespace: this.metadata.namespace,
          name: dnsLabel(id),
          dependency,
          grant: (permission: Permission) => this.grant(permission),
        };
        this.reporting(`trigger "${id}"`, () =>
          this.triggers.push((typeof action === 'function' ? action(fields) : action).render(context)),
        );
        return subscription;
      },
    };
    return subscription;
  }

  private reporting<T>(what: string, build: () => T): T | undefined {
    try {
      return build();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reportProblem(this, `${what}: ${error.message}`);
      return undefined;
    }
  }

  private grant(permission: Permission): void {
    const { serviceAccount } = this.settings;
    this.account ??=
      serviceAccount instanceof Account
        ? serviceAccount
        : new Account(this, 'sensor', { serviceAccount, namespace: this.metadata.namespace });
    this.account.grant(permission);
  }

  protected renderSpec(): ev.SensorSpec {
    const { replicas, serviceAccount = this.account } = this.settings;
    return {
      eventBusName: this.busName,
      replicas,
      dependencies: this.dependencies.map((dependency) => dependency.render()),
      triggers: this.triggers,
      template: eventPod(serviceAccount && nameOf(serviceAccount)),
    };
  }
}
