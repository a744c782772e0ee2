import { Duration } from 'cdk8s';
import { Construct } from 'constructs';
import { z } from 'zod';
import { reportProblem } from '../core/hook.js';
import type { NameOrObject } from '../core/references.js';
import type { TriggerRetry } from '../events/triggers/trigger-context.js';
import { eventTypeProblem } from '../policy/event-type.js';
import { glyphProblem } from '../policy/glyph-problem.js';
import {
  distinctRepositories,
  isRepository,
  repositoryPatternProblem,
  repositoryProblem,
} from '../policy/repository.js';
import { glyphsIn } from '../policy/token.js';
import { BundledStep } from '../workflows/bundled-step.js';
import { WorkflowTemplate, type WorkflowTemplateOf } from '../workflows/workflow-template.js';
import { githubEnv, githubToken } from './credentials.js';
import type { GitHubCredentials } from './hub-props.js';
import type { Hub } from './hub.js';
import { MeshTriggers } from './mesh-triggers.js';
import { POLICY_DIR } from './policy-store.js';
import { credentialProblems } from './prop-problems.js';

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

const DISPATCH_INPUTS = {
  targets: z.string().describe("With commas between them. If it is empty, all of the Mesh's targets"),
  'payload-base64': z.string(),
  delivery: z.string(),
};

export type DeadLetters = WorkflowTemplateOf<typeof DISPATCH_INPUTS>;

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
  /** @internal */
  readonly triggers: MeshTriggers;

  constructor(hub: Hub, id: string, props: MeshProps) {
    super(hub, id);
    const { targets, permitted = [], glyphs, eventType = 'glyph' } = props;
    const { site, policyStore } = hub.addMesh(this);
    const credentials = props.app || props.token ? props : site.props.github;
    this.via = props.via ?? (credentials.app ? 'step' : 'triggers');
    this.targets = distinctRepositories(targets.filter(isRepository));
    this.permitted = distinctRepositories([...targets, ...permitted]);
    this.glyphs = glyphs && glyphsIn(...glyphs);
    this.eventType = eventType;

    const problems = [
      ...targets.map(repositoryProblem),
      ...permitted.map(repositoryPatternProblem),
      ...(glyphs ?? []).map((glyph) => glyphProblem(glyph)),
      ...credentialProblems('', props),
      eventTypeProblem(eventType),
      credentials.app && this.via === 'triggers' ? "a Sensor cannot use an App. Set via to 'step'." : undefined,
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
        ...githubEnv(credentials),
      }),
      timeout: Duration.hours(2),
    });
    const deadLetters = new WorkflowTemplate(this, 'dead-letter', {
      name: `${site.name}-dead-letter`,
      inputs: DISPATCH_INPUTS,
      dag: (dag, inputs) => dag.run(this.step, inputs),
      runLabels: site.labels('dead-letter'),
      // One that failed stays until a person has dealt with it.
      ttl: { succeeded: site.ttl },
      podGC: 'OnPodSuccess',
      imagePullSecrets: site.props.imagePullSecrets,
    });
    const { retry, relaySecret } = props;
    this.triggers = new MeshTriggers(this, site, { retry, relaySecret, deadLetters, token: githubToken(credentials) });
  }
}
