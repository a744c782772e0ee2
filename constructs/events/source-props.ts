import type { Duration, Size } from 'cdk8s';
import type { ev } from '../api/index.js';
import type { Overrides } from '../core/overrides.js';
import type { SecretKeyRef } from '../core/references.js';
import type { ResourceData } from './source-event.js';

export interface EndpointProps<Spec> {
  /** @default - a slash and the event's name */
  readonly path?: string;
  /**
   * Webhooks can share a port with each other, but not with GitHub events.
   * @default - 12000 for GitHub, 12001 for webhooks
   */
  readonly port?: number;
  /**
   * The largest request. The bus grows to match.
   * @default - 25 MiB for GitHub, which sends no more; 1 MiB for webhooks
   */
  readonly maxBody?: Size;
  /**
   * Keeps the endpoint out of the Ingress and the HTTPRoute.
   * @default false
   */
  readonly internal?: boolean;
  /**
   * Any of Argo's fields for this event, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<Spec>;
}

export interface GitHubSourceProps extends EndpointProps<ev.GithubEventSource> {
  /** The webhook's secret, with which GitHub signs each delivery. */
  readonly secret: SecretKeyRef;
  /** Each is `owner/name` or `owner/*`. */
  readonly repositories: readonly string[];
}

export interface WebhookSourceProps extends EndpointProps<ev.WebhookEventSource> {
  /** `bearer` names the bare token, without `Bearer `. `'none'` lets in anyone who can reach the endpoint. */
  readonly auth: { readonly bearer: SecretKeyRef } | 'none';
}

export interface ResourceSourceProps {
  /** @default - the core group */
  readonly group?: string;
  readonly version: string;
  /** The plural name, such as `deployments`. */
  readonly resource: string;
  /** @default - the source's own namespace */
  readonly namespace?: string;
  readonly on: readonly ResourceData<unknown>['type'][];
  /**
   * Labels that an object must have.
   * @default - none
   */
  readonly labels?: Readonly<Record<string, string>>;
  /**
   * Argo reports every existing object as ADD each time the source starts. `true` leaves those out, and with them
   * what happened while the source was down.
   * @default false
   */
  readonly afterStart?: boolean;
  /**
   * Any of Argo's fields for this event, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<ev.ResourceEventSource>;
}

export type CalendarSourceProps = ({ readonly schedule: string } | { readonly every: Duration }) & {
  /** @default 'UTC' */
  readonly timezone?: string;
  /**
   * Any of Argo's fields for this event, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<ev.CalendarEventSource>;
};
