import type { EventPayloadMap } from '@octokit/webhooks-types';
import type { IEventBus } from './bus.js';
import type { Fields } from './fields.js';
import { Filter } from './filters.js';
import { escapeRegex, Patterns } from './patterns.js';
import { EventValue } from './values.js';

declare const DATA: unique symbol;

/** The fields that tell an event from others of its source. */
interface Origin {
  /** An object with only those fields, to keep across a transform. */
  readonly jq: string;
  /** What every dependency must test, and a value of at most 36 characters that each repeat of the event shares. */
  read(event: Fields<GitHubData<{ repository: { full_name: string } }>>): { filters: Filter[]; identity: EventValue };
}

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
  readonly origin?: Origin;
  /** Fields that the sender generates, by dotted path. Passing one to a Workflow adds its filter. */
  readonly patterns?: Readonly<Record<string, RegExp>>;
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

const DELIVERY = /^[0-9a-z]([0-9a-z-]{0,34}[0-9a-z])?$/;

const GITHUB_PATTERNS = {
  'body.X-GitHub-Delivery': DELIVERY,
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
    const { bus, sourceName, eventName } = this.any;
    const names = this.repositories.map((name) => escapeRegex(name.toLowerCase()).replace('\\*', '[a-z0-9._-]+'));
    const repositories = new RegExp(`^(?:${names.toSorted().join('|')})$`, 'i');
    return {
      bus,
      sourceName,
      eventName,
      label: type,
      patterns: GITHUB_PATTERNS,
      origin: {
        jq: '{body: (.body | {"X-GitHub-Event", "X-GitHub-Delivery", repository: (.repository | {full_name})})}',
        read: ({ body }) => ({
          filters: [
            Filter.equals(body['X-GitHub-Event'], type),
            Filter.matches(body.repository.full_name, repositories),
          ],
          identity: EventValue.matching(body['X-GitHub-Delivery'], DELIVERY),
        }),
      },
    };
  }
}
