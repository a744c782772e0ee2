import { type ApiObject, Size } from 'cdk8s';
import type { Construct } from 'constructs';
import type { ev } from '../api/index.js';
import { reportProblem } from '../core/hook.js';
import { ArgoObject, type ArgoObjectProps } from '../core/objects.js';
import { restrictedContainerSecurity, restrictedPodSecurity } from '../core/security.js';
import { sizeQuantity } from '../core/units.js';

export interface EventBusProps extends ArgoObjectProps<ev.EventBusSpec> {
  /**
   * 1, or at least 3 to outlive the loss of a node. Choose before the first sync: Argo never updates the stream.
   * @default 1
   */
  readonly replicas?: number;
  /**
   * A JetStream version from the Argo Events controller's own list.
   * @default 'latest', the one name that every release of the controller lists and pins
   */
  readonly version?: string;
  /**
   * Each replica's volume. With `false`, a restart loses the events that are not yet delivered.
   * @default - 10 GiB of the default storage class
   */
  readonly storage?: { readonly size?: Size; readonly storageClass?: string } | false;
}

/** A bus that sources and Sensors can use. */
export interface IEventBus {
  readonly name: string;
  /** Missing for a bus that is managed elsewhere. */
  readonly metadata?: { readonly namespace?: string };
  /** Sources call this with the largest event that they can publish. */
  carry(bytes: number): void;
}

/** Argo looks for a bus by its name alone, in the namespace of the source or Sensor that uses it. */
export function checkNamespace(user: ApiObject, bus: IEventBus): void {
  const [here, there] = [user.metadata.namespace, bus.metadata?.namespace];
  if (here && there && here !== there) {
    reportProblem(user, `the bus "${bus.name}" is in the namespace "${there}", but Argo looks for it in "${here}".`);
  }
}

const MIB = 1 << 20;
/** NATS refuses a larger `max_payload`. */
const MAX_MESSAGE_MIB = 64;

/** A NATS JetStream bus, sized for the largest event of its sources. */
export class EventBus extends ArgoObject<ev.EventBusSpec> implements IEventBus {
  /** A bus that is managed elsewhere. Its `maxPayload` should be 1.4 times the largest request. */
  static fromName(name: string): IEventBus {
    return { name, carry: () => {} };
  }

  private readonly settings: EventBusProps;
  private largestEvent = 0;

  constructor(scope: Construct, id: string, props: EventBusProps = {}) {
    super(scope, id, { kind: 'EventBus', maxNameLength: 40 }, props);
    this.settings = props;
  }

  carry(bytes: number): void {
    this.largestEvent = Math.max(this.largestEvent, bytes);
  }

  protected renderSpec(): ev.EventBusSpec {
    const { replicas = 1, version = 'latest', storage = {} } = this.settings;
    // Events travel as base64.
    const mebibytes = Math.max(1, Math.ceil((this.largestEvent * 1.4) / MIB));
    if (mebibytes > MAX_MESSAGE_MIB) {
      reportProblem(this, 'a source takes larger requests than NATS can carry. Keep its maxBody at 45 MiB or less.');
    }
    const container = { securityContext: restrictedContainerSecurity() };
    return {
      jetstream: {
        version,
        replicas,
        maxPayload: `${mebibytes}MB`,
        // A single server refuses the default of three copies.
        streamConfig: replicas === 1 ? 'replicas: 1' : undefined,
        persistence: storage
          ? { storageClassName: storage.storageClass, volumeSize: sizeQuantity(storage.size ?? Size.gibibytes(10)) }
          : undefined,
        securityContext: restrictedPodSecurity(),
        containerTemplate: container,
        reloaderContainerTemplate: container,
        metricsContainerTemplate: container,
      },
    };
  }
}
