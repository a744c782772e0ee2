// From a request at an endpoint to the runs and the requests that it causes.
import { randomUUID } from 'node:crypto';
import pLimit from 'p-limit';
import { messageOf } from '../../../constructs/text/input-error.js';
import type { EventRecord } from '../dashboard/model.js';
import {
  hubVerdict,
  MAX_RELAYS,
  receive,
  relay,
  RELAY_LOOP,
  signedRequest,
  type Delivery,
  type Endpoint,
  type EventEngine,
  type FiredTrigger,
  type IncomingRequest,
  type TriggerNote,
} from '../events/index.js';
import type { Values } from '../workflows/model.js';
import { fireHttp } from './http-trigger.js';
import { HttpError } from './http.js';
import type { Runs } from './runs.js';
import type { Sandbox } from './sandbox.js';

export interface Accepted {
  readonly status: number;
  readonly body: string;
  readonly event: EventRecord;
}

/** One event on its way, with the version of the manifests that it arrived at. */
interface Passage {
  readonly engine: EventEngine;
  readonly event: EventRecord;
  readonly ledgerEnv?: Values;
  /** How many of the manifests' own endpoints it has been relayed through. */
  readonly hops: number;
}

const MAX_REQUESTS = 8;
const MAX_WAITING_REQUESTS = 10_000;
const MAX_TOKENS = 50;

function verdictOf(delivery: Delivery): EventRecord['verdict'] {
  const verdict = hubVerdict(delivery);
  if (!verdict) return undefined;
  const some = (tokens: readonly string[]): string[] => [
    ...tokens.slice(0, MAX_TOKENS).map((token) => token.slice(0, 100)),
    ...(tokens.length > MAX_TOKENS ? [`and ${tokens.length - MAX_TOKENS} more`] : []),
  ];
  const { repository, requested, unknown, allowed, denied } = verdict;
  return { repository: repository.slice(0, 200), requested: some(requested), unknown: some(unknown), allowed, denied };
}

const cannotEvaluate = ({ sensor, name, reason }: TriggerNote): string =>
  `${sensor}/${name} cannot be evaluated here: ${reason}`;

function reasonsOf(delivery: Delivery): string[] {
  const { dependencies, triggers, unevaluated } = delivery;
  const verdict = hubVerdict(delivery);
  return [
    ...(verdict?.note ? [verdict.note.slice(0, 500)] : []),
    ...new Set(
      dependencies.flatMap(({ sensor, name, error }) => (error ? `${sensor}/${name} dropped it: ${error}` : [])),
    ),
    ...unevaluated.map(cannotEvaluate),
    ...(!verdict && triggers.length + unevaluated.length === 0
      ? ['No trigger fired. "glyphwork explain" says why.']
      : []),
  ];
}

export class Intake {
  /** Newest first. */
  readonly events: EventRecord[] = [];
  private readonly inTurn = pLimit(MAX_REQUESTS);
  private readonly pending = new Set<Promise<void>>();
  /** Events that have been let in and have not yet started their runs. */
  private arriving = 0;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly runs: Runs,
    private readonly history: number,
    private readonly observer: { event(event: EventRecord): void; note(text: string): void },
  ) {}

  /** Answers as the EventSource would. Runs have started when it returns; requests may still be under way. */
  async accept(
    engine: EventEngine,
    endpoint: Endpoint,
    request: IncomingRequest,
    ledgerEnv?: Values,
  ): Promise<Accepted> {
    if (this.runs.room <= this.arriving || this.pending.size > MAX_WAITING_REQUESTS) {
      throw new HttpError(503, 'Too much is unfinished. Send this again later, or raise --history.');
    }
    const secrets = this.sandbox.secrets(engine.manifests);
    const {
      status,
      body,
      event: published,
      dropped,
      unevaluated,
    } = receive(endpoint, request, (name, key) => secrets[name]?.[key]);
    let delivery: Delivery | undefined;
    this.arriving++;
    try {
      delivery = published && (await engine.deliver(published));
    } finally {
      this.arriving--;
    }
    const event: EventRecord = {
      id: randomUUID(),
      time: Date.now(),
      endpoint: endpoint.path,
      type: endpoint.type === 'github' ? `${request.headers['x-github-event'] ?? 'github'}`.slice(0, 60) : 'webhook',
      verdict: delivery && verdictOf(delivery),
      runs: [],
      notes: delivery ? reasonsOf(delivery) : [dropped ?? unevaluated ?? `${status} ${body.trim()}`.slice(0, 300)],
      refused: status >= 400,
    };
    if (this.events.unshift(event) > this.history) this.events.pop();
    this.observer.event(event);
    for (const trigger of delivery?.triggers ?? []) this.fire(trigger, { engine, event, ledgerEnv, hops: 0 });
    return { status, body, event };
  }

  /** The request that an authenticated sender would make. */
  signed(engine: EventEngine, endpoint: Endpoint, payload: unknown): IncomingRequest {
    const { name = '', key = '' } = endpoint.bearer ?? endpoint.signature ?? {};
    return signedRequest(endpoint, { type: 'curl', payload }, this.sandbox.secrets(engine.manifests)[name]?.[key]);
  }

  /** Waits until no trigger's request is under way. */
  async idle(): Promise<void> {
    while (this.pending.size > 0) await Promise.all(this.pending);
  }

  private note({ event }: Passage, text: string): void {
    event.notes.push(text);
    this.observer.note(text);
  }

  private fire(trigger: FiredTrigger, passage: Passage): void {
    const work = this.perform(trigger, passage)
      .catch((error: unknown) => {
        if (this.sandbox.outbox.signal.aborted) return;
        this.note(passage, `${trigger.name} failed: ${messageOf(error)}`);
        if (trigger.deadLetter) this.fire(trigger.deadLetter, passage);
      })
      .finally(() => this.pending.delete(work));
    this.pending.add(work);
  }

  private async perform(trigger: FiredTrigger, passage: Passage): Promise<void> {
    const { engine, event, ledgerEnv } = passage;
    const { workflow, resource, request, operation = 'create' } = trigger;
    if (trigger.error) throw new Error(trigger.error);
    if (workflow && ['create', 'patch', 'update', 'submit'].includes(operation)) {
      const { name, isNew } = this.runs.start({ workflow, manifests: engine.manifests, event: event.id, ledgerEnv });
      event.runs.push(name);
      if (isNew) return;
      if (operation === 'create' || operation === 'submit') throw new Error(`the Workflow ${name} already exists.`);
      this.note(passage, `${name} already exists, so nothing new starts.`);
    } else if (workflow ?? resource) {
      const { kind, metadata } = workflow ?? resource ?? {};
      this.note(
        passage,
        `Shown, not run: ${trigger.name} would ${operation} the ${kind} ${metadata?.name ?? metadata?.generateName}.`,
      );
    } else if (request && !(await this.relay(request, passage))) {
      const { outbox } = this.sandbox;
      const outcome = await this.inTurn(() =>
        fireHttp(outbox, request, trigger.spec, this.sandbox.secrets(engine.manifests)),
      );
      outbox.record(request, { ...outcome, event: event.id });
      if (!outcome.ok) throw new Error(outcome.result);
    }
  }

  /** Delivers a request that is addressed to the Service of one of the manifests' own EventSources. */
  private async relay(request: NonNullable<FiredTrigger['request']>, passage: Passage): Promise<boolean> {
    const { engine, hops } = passage;
    const reception = relay(engine.endpoints, request);
    if (!reception) return false;
    if (hops >= MAX_RELAYS) throw new Error(`${RELAY_LOOP}.`);
    if (reception.status >= 400) throw new Error(`${reception.status} ${reception.body}`);
    const { triggers = [], unevaluated = [] } = reception.event ? await engine.deliver(reception.event) : {};
    for (const note of unevaluated) this.note(passage, cannotEvaluate(note));
    for (const trigger of triggers) this.fire(trigger, { ...passage, hops: hops + 1 });
    return true;
  }
}
