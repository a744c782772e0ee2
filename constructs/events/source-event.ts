import type { EventPayloadMap } from '@octokit/webhooks-types';
import type { IEventBus } from './bus.js';
import { fieldsOf } from './fields.js';
import { Filter } from './filters.js';
import { escapeRegex, Patterns } from './patterns.js';
import { EventValue } from './values.js';

declare const DATA: unique symbol;

/** An event that a source publishes, with data of the type `T`. */
export interface SourceEvent<T> {
  readonly [DATA]?: T;
  readonly bus: IEventBus;
  readonly sourceName: string;
  readonly eventName: string;
  /** The default name of a dependency on it. */
  readonly label: string;
  /** jq that runs before any other, to repair the event. */
  readonly prelude?: string;
  /** What every dependency on it must test. */
  readonly filters?: readonly Filter[];
  /** Fields that the sender generates, by dotted path. Passing one to a Workflow adds its filter. */
  readonly patterns?: Readonly<Record<string, RegExp>>;
  /** The same for each repeat of an event, and of at most 36 characters. @default EventValue.id */
  readonly identity?: EventValue;
}

/** Header names are in Go's canonical case, such as `X-Github-Event`. */
type Headers = Readonly<Record<string, readonly string[]>>;

export interface WebhookData<Body> {
  readonly header: Headers;
  readonly body: Body;
}

export interface GitHubData<Body> {
  readonly headers: Headers;
  readonly body: Body & { readonly 'X-GitHub-Event': string; readonly 'X-GitHub-Delivery': string };
}

export interface ResourceData<Resource> {
  readonly type: 'ADD' | 'UPDATE' | 'DELETE';
  readonly body: Resource;
  /** Null except on UPDATE. */
  readonly oldBody: Resource | null;
  readonly group: string;
  readonly version: string;
  readonly resource: string;
}

export interface CalendarData {
  readonly eventTime: string;
}

const GITHUB_PATTERNS = {
  'body.X-GitHub-Delivery': /^[0-9a-z]([0-9a-z-]{0,34}[0-9a-z])?$/,
  'body.after': Patterns.sha,
  'body.before': Patterns.sha,
  'body.number': Patterns.number,
  'body.pull_request.number': Patterns.number,
  'body.pull_request.head.sha': Patterns.sha,
  'body.pull_request.base.sha': Patterns.sha,
  'body.repository.full_name': Patterns.repository,
};

/** The deliveries of a GitHub webhook. */
export class GitHubEvents {
  constructor(
    /** Every delivery, unfiltered: pings and other repositories included. */
    readonly any: SourceEvent<GitHubData<unknown>>,
    private readonly repositories: readonly string[],
  ) {}

  /** Deliveries of one type, from the source's repositories. Argo's source filters by neither. */
  event<Type extends keyof EventPayloadMap>(type: Type): SourceEvent<GitHubData<EventPayloadMap[Type]>> {
    const { body } = fieldsOf<GitHubData<{ repository: { full_name: string } }>>();
    const { bus, sourceName, eventName } = this.any;
    const names = this.repositories.map((name) => escapeRegex(name.toLowerCase()).replace('\\*', '[a-z0-9._-]+'));
    const repositories = new RegExp(`^(?:${names.toSorted().join('|')})$`, 'i');
    return {
      bus,
      sourceName,
      eventName,
      label: type,
      filters: [Filter.equals(body['X-GitHub-Event'], type), Filter.matches(body.repository.full_name, repositories)],
      patterns: GITHUB_PATTERNS,
      identity: EventValue.text`${body['X-GitHub-Delivery']}`,
    };
  }
}
