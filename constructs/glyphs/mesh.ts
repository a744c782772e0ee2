import { Duration } from 'cdk8s';
import { Construct } from 'constructs';
import { z } from 'zod';
import { reportProblem, reportWarning } from '../core/hook.js';
import { compareText, hashedLabel, slug } from '../core/names.js';
import type { NameOrObject } from '../core/references.js';
import type { Fields } from '../events/fields.js';
import { Filter } from '../events/filters.js';
import type { Sensor, Subscription } from '../events/sensor.js';
import type { SourceEvent, WebhookData } from '../events/source-event.js';
import type { EventSource } from '../events/source.js';
import { eventTypeProblem } from '../events/triggers/github-dispatch.js';
import type { TriggerRetry } from '../events/triggers/trigger-context.js';
import { Trigger } from '../events/triggers/trigger.js';
import { EventValue } from '../events/values.js';
import { glyphProblem } from '../policy/glyph-problem.js';
import { repositoryPatternProblem, repositoryProblem } from '../policy/repository.js';
import { glyphsIn } from '../policy/token.js';
import { BundledStep } from '../workflows/bundled-step.js';
import { WorkflowTemplate, type WorkflowTemplateOf } from '../workflows/workflow-template.js';
import { githubEnv, githubToken } from './credentials.js';
import type { GitHubCredentials } from './hub-props.js';
import type { HubSite } from './hub-site.js';
import type { Hub } from './hub.js';
import type { ForwardVerdict } from './policy-program.js';
import { POLICY_DIR } from './policy-store.js';

export interface MeshProps extends GitHubCredentials {
  /** The repositories to forward to, each `owner/name`. */
  readonly targets: readonly string[];
  /**
   * The glyphs to forward, where they are allowed.
   * @default - every token that the hub knows
   */
  readonly glyphs?: readonly string[];
  /** @default 'glyph' */
  readonly eventType?: string;
  /**
   * What a request's `mesh_targets` may name besides the targets: `owner/name` or `owner/*`.
   * @default - nothing more
   */
  readonly permitted?: readonly string[];
  /**
   * `'triggers'` sends from the Sensor, with no pod. `'step'` sends from the run, within GitHub's rate limits.
   * @default - `'triggers'`, or `'step'` with an App, whose tokens a Sensor cannot make
   */
  readonly via?: 'triggers' | 'step';
  /** @default - 5 attempts from a pause of 2 s */
  readonly retry?: TriggerRetry;
  /**
   * Needed only with more than 5 targets and more than one repository. It holds a random `token`, and
   * `Bearer <that token>` under `authorization`.
   * @default - `<hub>-relay`, with a warning at synth
   */
  readonly relaySecret?: NameOrObject;
}

type Dispatch = ForwardVerdict['dispatch'];
type Relayed = WebhookData<{ readonly dispatch: Dispatch; readonly delivery: string }>;
type Request = readonly [dispatch: Fields<Dispatch>, delivery: EventValue];

const RELAY_PORT = 12002;

const DISPATCH_INPUTS = {
  targets: z.string().describe("With commas between them. If it is empty, all of the Mesh's targets"),
  'payload-base64': z.string(),
  delivery: z.string(),
};

/** GitHub ignores case, so names that differ only in case are one. */
const distinct = (names: readonly string[]): string[] =>
  [...new Map(names.toSorted(compareText).map((name) => [name.toLowerCase(), name])).values()].toSorted(compareText);

/** Forwards a hub's allowed glyphs to other repositories as `repository_dispatch` events. */
export class Mesh extends Construct {
  readonly targets: readonly string[];
  readonly permitted: readonly string[];
  /** Undefined for every token that the hub knows. */
  readonly glyphs: readonly string[] | undefined;
  readonly eventType: string;
  readonly via: 'triggers' | 'step';
  /** @internal */
  readonly step: BundledStep<typeof DISPATCH_INPUTS>;
  private readonly site: HubSite;
  private readonly credentials: GitHubCredentials;
  private readonly deadLetters: WorkflowTemplateOf<typeof DISPATCH_INPUTS>;
  private relayed: SourceEvent<Relayed> | undefined;

  constructor(
    hub: Hub,
    id: string,
    private readonly props: MeshProps,
  ) {
    super(hub, id);
    const { targets, permitted = [], glyphs, eventType = 'glyph' } = props;
    const { site, policyStore } = hub.addMesh(this);
    this.site = site;
    this.credentials = props.app || props.token ? props : site.props.github;
    this.via = props.via ?? (this.credentials.app ? 'step' : 'triggers');
    this.targets = distinct(targets.filter((target) => !repositoryProblem(target)));
    this.permitted = distinct([...targets, ...permitted]);
    this.glyphs = glyphs && glyphsIn(...glyphs);
    this.eventType = eventType;

    const problems = [
      ...targets.map(repositoryProblem),
      ...permitted.map(repositoryPatternProblem),
      ...(glyphs ?? []).map((glyph) => glyphProblem(glyph)),
      eventTypeProblem(eventType),
      this.credentials.app && this.via === 'triggers' ? "a Sensor cannot use an App. Set via to 'step'." : undefined,
    ];
    for (const problem of problems) if (problem !== undefined) reportProblem(this, problem);

    this.step = new BundledStep(this, 'dispatch', {
      program: 'hub',
      step: 'dispatch',
      inputs: DISPATCH_INPUTS,
      mounts: () => policyStore.mounts(),
      env: ({ inputs }) => ({
        POLICY_DIR,
        TARGETS: inputs.targets,
        PAYLOAD_BASE64: inputs['payload-base64'],
        DELIVERY: inputs.delivery,
        GITHUB_API_URL: site.apiUrl,
        ...githubEnv(this.credentials),
      }),
      timeout: Duration.hours(2),
    });
    this.deadLetters = new WorkflowTemplate(this, 'dead-letter', {
      name: `${site.name}-dead-letter`,
      inputs: DISPATCH_INPUTS,
      dag: (dag, inputs) => dag.run(this.step, inputs),
      runLabels: site.labels('dead-letter'),
      // One that failed stays until a person has dealt with it.
      ttl: { succeeded: site.ttl },
      podGC: 'OnPodSuccess',
      imagePullSecrets: site.props.imagePullSecrets,
    });
  }

  /** @internal */
  forward<T>(events: Subscription<T>, prefix: string, target: string, request: (event: Fields<T>) => Request): void {
    // A slug alone would make one name of a/b-c and a-b/c.
    events.trigger(hashedLabel(slug(`${prefix}-${target}`), target.toLowerCase(), 56), (event) => {
      const [dispatch, delivery] = request(event);
      return Trigger.githubDispatch({
        repository: target,
        eventType: this.eventType,
        payload: { glyphs_csv: dispatch.glyphs_csv, rekor: dispatch.rekor, from: dispatch.from, delivery },
        token: githubToken(this.credentials),
        apiUrl: this.site.apiUrl,
        retry: this.props.retry,
        deadLetter: this.deadLetter(target, dispatch, delivery),
      });
    });
  }

  /** @internal */
  relay(source: EventSource): SourceEvent<Relayed> {
    if (this.props.relaySecret === undefined) {
      const need = `this many targets need the Secret "${this.site.name}-relay" (see docs/hub.md)`;
      reportWarning(this, `${need}. Create it before you sync, and name it in relaySecret.`);
    }
    const auth = { bearer: { secret: this.relaySecret, key: 'token' } };
    return (this.relayed ??= source.addWebhook('relay', { auth, port: RELAY_PORT, internal: true }));
  }

  /** @internal */
  toRelay(source: EventSource, ...[dispatch, delivery]: Request): Trigger {
    return Trigger.http({
      url: `http://${source.serviceName}:${RELAY_PORT}/relay`,
      secretHeaders: { Authorization: { secret: this.relaySecret, key: 'authorization' } },
      body: { dispatch, delivery },
      retry: this.props.retry,
      deadLetter: this.deadLetter('', dispatch, delivery),
    });
  }

  /** @internal */
  fromRelay(sensor: Sensor, relay: SourceEvent<Relayed>, targets: readonly string[]): void {
    const events = sensor.on(relay, { where: ({ body }) => [Filter.matches(body.delivery, /^[a-z0-9-]*$/)] });
    for (const target of targets) {
      this.forward(events, 'relay', target, ({ body }) => [body.dispatch, EventValue.text`${body.delivery}`]);
    }
  }

  private get relaySecret(): NameOrObject {
    return this.props.relaySecret ?? `${this.site.name}-relay`;
  }

  private deadLetter(target: string, ...[dispatch, delivery]: Request): Trigger {
    return Trigger.workflow(
      this.deadLetters,
      { targets: target, 'payload-base64': EventValue.base64(dispatch), delivery },
      {
        name: EventValue.text`${hashedLabel(slug(`dead-${target}`), `${this.site.name}/${target}`, 30)}-${EventValue.id}`,
        labels: this.site.labels('dead-letter'),
        annotations: { 'glyphwork.dev/target': target || 'all' },
      },
    );
  }
}
