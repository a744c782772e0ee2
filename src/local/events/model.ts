import type { ev, Manifest, wf } from '../../../constructs/api/index.js';

/** An event as its sender sees it. */
export interface EventInput {
  /** A GitHub event such as `push`, or `curl`, `webhook`, `resource` or `calendar`. With `raw`, the payload is the event's data. */
  readonly type: string;
  /** A value, or the bytes of a request's body. */
  readonly payload: unknown;
  /**
   * Which event of the EventSources gets it, as `event` or `source/event`.
   * @default - the only one that takes this type
   */
  readonly to?: string;
  /**
   * Request headers, over those that the sender would set.
   * @default - none
   */
  readonly headers?: Readonly<Record<string, string>>;
  /**
   * When it arrives, for time filters.
   * @default - now
   */
  readonly time?: Date;
}

/** An event as it travels on the bus. */
export interface BusEvent {
  /** The name of the EventSource. */
  readonly source: string;
  /** The name of the event within it. */
  readonly name: string;
  /** The kind of source: `github`, `webhook`, `resource`, `calendar`, … */
  readonly type: string;
  readonly id: string;
  /** RFC 3339, in whole seconds. */
  readonly time: string;
  /** Its data, as compact JSON. */
  readonly text: string;
  /** Where its source runs. A Sensor elsewhere does not hear it. */
  readonly namespace?: string;
  readonly bus?: string;
}

export interface FilterVerdict {
  readonly kind: 'data' | 'expr' | 'context' | 'time';
  /** The path, expression or field that it looks at. */
  readonly subject: string;
  /** What it asks for, in words. */
  readonly wants: string;
  /** The value it saw, if there was one. */
  readonly saw?: unknown;
  readonly passed: boolean;
  readonly error?: string;
}

export interface DependencyVerdict {
  readonly sensor: string;
  readonly name: string;
  readonly passed: boolean;
  /** The event's data after the transform. Missing if that failed. */
  readonly data?: unknown;
  /** Whether it has a transform. */
  readonly transformed: boolean;
  readonly filters: readonly FilterVerdict[];
  /** Why Argo drops the event, if that is an error and not a plain miss. */
  readonly error?: string;
  /** What could not be evaluated. If this is set, `passed` says nothing. */
  readonly unevaluated?: string;
}

export interface OutgoingRequest {
  readonly method: string;
  readonly url: string;
  /** What Argo reads from mounted files is `<secret NAME/KEY>`, `<configmap NAME/KEY>` or `<basic auth>`. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

export interface FiredTrigger {
  readonly sensor: string;
  readonly name: string;
  /** `resource` is any Kubernetes object but a Workflow. */
  readonly kind: 'workflow' | 'resource' | 'http' | 'log';
  /** The dependencies whose events it fires with. */
  readonly dependencies: readonly string[];
  /** What is done with the object: `create`, `patch`, `submit`, … */
  readonly operation?: string;
  readonly workflow?: wf.Workflow;
  readonly resource?: Manifest;
  readonly request?: OutgoingRequest;
  /** The event of the manifests' own EventSources that takes the request, as `source/event`, and its answer. */
  readonly relay?: { readonly to: string; readonly status: number; readonly dropped?: string };
  /** The data that is logged, by dependency. */
  readonly log?: Readonly<Record<string, unknown>>;
  /** Why Argo fails it before anything is sent. */
  readonly error?: string;
  /** What its `dlqTrigger` does if it fails. */
  readonly deadLetter?: FiredTrigger;
  /** The trigger as the manifest has it. */
  readonly spec: ev.Trigger;
}

/** A trigger, and why it is not among those that fire. */
export interface TriggerNote {
  readonly sensor: string;
  readonly name: string;
  readonly reason: string;
}

export interface Delivery {
  /** Every dependency that listens for the event. */
  readonly dependencies: readonly DependencyVerdict[];
  /** The triggers that fire. */
  readonly triggers: readonly FiredTrigger[];
  /** The triggers that listen and do not fire. */
  readonly idle: readonly TriggerNote[];
  /** The triggers that rest on something that only Argo can evaluate. */
  readonly unevaluated: readonly TriggerNote[];
}
