import { setTimeout as delay } from 'node:timers/promises';
import { isKind, type Manifest } from '../../../constructs/api/index.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import type { DashboardState, Dispatch, EventRecord, PolicyTable } from '../dashboard/model.js';
import { announceDev } from '../emit/running-dev.js';
import { EventEngine, type Endpoint } from '../events/index.js';
import type { Values } from '../workflows/model.js';
import { DashboardRoutes } from './dashboard-routes.js';
import { EndpointServers } from './endpoints.js';
import { HttpError, listen, listenNear, type Listener } from './http.js';
import { Intake } from './intake.js';
import { policyOf } from './policy.js';
import { Runs, type RunLimits, type RunObserver } from './runs.js';
import { curlCommand, hubEndpoint } from './sample-request.js';
import { Sandbox, type SandboxOptions } from './sandbox.js';
import { sourceOf, type Source } from './source.js';

export interface DevOptions extends SandboxOptions, RunLimits {
  /** Manifests, or a project. @default - the project in the current folder, else the example hub */
  readonly path?: string;
  /** The dashboard's port. With 0, the endpoints take any free port too. @default - 12080, or a free one */
  readonly port?: number;
}

export interface Ready {
  readonly source: string;
  readonly dashboard: string;
  readonly token: string;
  readonly endpoints: readonly { readonly type: string; readonly url: string }[];
  readonly curl?: string;
  readonly repo?: string;
  readonly services: DashboardState['services'];
  /** What is in the manifests and gets no events here. */
  readonly unserved: readonly string[];
}

export interface DevObserver extends Omit<RunObserver, 'changed'> {
  loading(source: string): void;
  ready(ready: Ready): void;
  problem(text: string): void;
  event(event: EventRecord): void;
  note(text: string): void;
  request(dispatch: Dispatch): void;
}

const DASHBOARD_PORT = 12080;
const POLL_MS = 400;
/** An app that writes something new each time must not be run for ever. */
const MAX_RELOADS_IN_A_ROW = 3;

/** `glyphwork dev`: the endpoints, the runs and the dashboard, over manifests that may change. */
class DevServer {
  readonly runs: Runs;
  readonly token: string;
  private readonly source: Source;
  private readonly intake: Intake;
  private readonly endpoints: EndpointServers;
  private readonly routes = new DashboardRoutes(this);
  private engine = new EventEngine([]);
  private policy?: PolicyTable;
  private problem?: string;
  private dashboard?: Listener;
  private withdraw?: () => void;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly options: DevOptions,
    private readonly observer: DevObserver,
  ) {
    const changed = (): void => this.routes.changed();
    const told =
      <T>(tell: (value: T) => void) =>
      (value: T): void => {
        tell(value);
        changed();
      };
    this.token = sandbox.token;
    this.source = sourceOf(options.path);
    this.runs = new Runs(sandbox, options, { ...observer, changed });
    this.intake = new Intake(sandbox, this.runs, options.history, {
      event: told(observer.event),
      note: told(observer.note),
    });
    this.endpoints = new EndpointServers(this.intake, options.port === 0);
    sandbox.outbox.onRecord = told(observer.request);
  }

  state(): DashboardState {
    return {
      source: this.source.label,
      problem: this.problem,
      curl: this.curl('$GLYPHWORK_TOKEN'),
      services: this.services,
      policy: this.policy,
      events: this.intake.events,
      runs: this.runs.summaries,
      dispatches: this.sandbox.requests.toReversed(),
    };
  }

  async emit(payload: object, ledgerEnv?: Values): Promise<EventRecord> {
    const { engine, intake, policy, hub } = this;
    if (!hub || !policy) throw new HttpError(409, 'These manifests have no hub that takes glyphs by curl.');
    const request = intake.signed(engine, hub, { ...payload, repository: policy.home ?? policy.repositories[0]?.name });
    return (await intake.accept(engine, hub, request, ledgerEnv)).event;
  }

  private get hub(): Endpoint | undefined {
    return hubEndpoint(this.engine.endpoints);
  }

  private get services(): DashboardState['services'] {
    const { github, services = {} } = this.options;
    // A URL may hold a password.
    const origin = (url: string | undefined): string | undefined => (url ? new URL(url).origin : undefined);
    const { IPFS_API_URL, PINATA_URL, REKOR_URL } = services;
    return {
      github: origin(github?.url),
      ipfs: origin(IPFS_API_URL),
      pinata: origin(PINATA_URL),
      rekor: origin(REKOR_URL),
    };
  }

  private curl(token: string): string | undefined {
    const { hub, endpoints, policy } = this;
    return hub && curlCommand(hub, endpoints.urlOf(hub), token, policy);
  }

  async run(signal: AbortSignal): Promise<void> {
    try {
      await this.loadAndWatch(signal);
    } finally {
      this.withdraw?.();
      this.sandbox.outbox.close();
      await Promise.all([this.runs.close(), this.endpoints.close(), this.dashboard?.close(), this.intake.idle()]);
    }
  }

  private async loadAndWatch(signal: AbortSignal): Promise<void> {
    const { port } = this.options;
    this.dashboard = await (port === undefined ? listenNear : listen)(port ?? DASHBOARD_PORT, this.routes.handle).catch(
      (error: unknown) => {
        throw new InputError(`port ${port} cannot be used (${messageOf(error)}). Give another with --port.`);
      },
    );
    let seen = this.source.fingerprint();
    await this.load(signal);
    for (let inARow = 0; ;) {
      await delay(POLL_MS, undefined, { signal });
      const now = this.source.fingerprint();
      inARow = now === seen ? 0 : inARow + 1;
      if (inARow === 0) continue;
      this.problem = await this.load(signal).then(() => undefined, messageOf);
      signal.throwIfAborted();
      if (this.problem) this.observer.problem(this.problem);
      this.routes.changed();
      seen = inARow < MAX_RELOADS_IN_A_ROW ? now : this.source.fingerprint();
    }
  }

  private async load(signal: AbortSignal): Promise<void> {
    const { source, endpoints, token } = this;
    this.observer.loading(source.label);
    const manifests: Manifest[] = await source.load(signal, this.observer.note);
    const [engine, policy] = [new EventEngine(manifests), policyOf(manifests)];
    await endpoints.serve(engine);
    this.engine = engine;
    this.policy = policy;

    const { hub } = this;
    this.withdraw?.();
    this.withdraw = hub && announceDev({ url: endpoints.urlOf(hub), token });
    this.observer.ready({
      source: source.label,
      dashboard: `${this.dashboard?.url}/#token=${encodeURIComponent(token)}`,
      token,
      endpoints: engine.endpoints.map((endpoint) => ({ type: endpoint.type, url: endpoints.urlOf(endpoint) })),
      curl: this.curl(token),
      repo: this.options.repo,
      services: this.services,
      unserved: [
        ...engine.events
          .filter(({ type }) => type !== 'github' && type !== 'webhook')
          .map(({ type, source: name }) => `${type} source ${name}`),
        ...manifests
          .filter((each) => isKind(each, 'CronWorkflow') || isKind(each, 'Workflow'))
          .map(({ kind, metadata }) => `${kind} ${metadata.name ?? metadata.generateName}`),
      ],
    });
  }
}

/** Serves until `signal` aborts. By then no process, port or file of it is left. */
export async function serveDev(options: DevOptions, observer: DevObserver, signal: AbortSignal): Promise<void> {
  const sandbox = await Sandbox.create(options);
  try {
    await new DevServer(sandbox, options, observer).run(signal);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await sandbox.close();
  }
}
