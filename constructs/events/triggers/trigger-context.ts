import type { Duration } from 'cdk8s';
import type { ev } from '../../api/index.js';
import type { Permission } from '../../core/account.js';
import type { Overrides } from '../../core/overrides.js';
import type { Dependency } from '../dependency.js';
import type { Trigger } from './trigger.js';

/** What a trigger is rendered for. */
export interface TriggerContext {
  readonly sensor: string;
  readonly namespace: string | undefined;
  readonly name: string;
  readonly dependency: Dependency;
  grant(permission: Permission): void;
}

export interface TriggerRetry {
  /** In all, the first included. */
  readonly attempts?: number;
  /** The first pause. Each is twice the one before, and Argo adds up to as much again at random. */
  readonly pause?: Duration;
}

export interface DeliveryProps {
  /**
   * Later events for this trigger wait while it retries.
   * @default - 5 attempts from a pause of 2 s for HTTP, and 8 from 1 s for a Workflow
   */
  readonly retry?: TriggerRetry;
  /**
   * What to do with an event once every attempt has failed. Argo would drop it.
   * @default Trigger.log()
   */
  readonly deadLetter?: Trigger;
  /**
   * Any of Argo's fields for this trigger, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<ev.Trigger>;
}

export type TriggerAction = Pick<ev.TriggerTemplate, 'k8s' | 'http' | 'log'>;
