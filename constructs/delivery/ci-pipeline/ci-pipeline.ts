import { Duration, Size } from 'cdk8s';
import { Construct } from 'constructs';
import { PlainObject, reportProblem } from '../../core/index.js';
import { type GitHubEvents, Sensor } from '../../events/index.js';
import { InputError } from '../../text/index.js';
import {
  type DagBuilder,
  Mount,
  type PortRefs,
  type Ref,
  type Runnable,
  type Task,
  WorkflowTemplate,
  Workspace,
  z,
} from '../../workflows/index.js';
import { argumentsFor, offerProblems } from '../offer.js';
import { gitHubName } from '../promotion/names.js';
import { CHECKOUT, cloneStage, imageStage, toolchainStage } from './build-stages.js';
import { deployStage, objectStage } from './deploy-stages.js';
import { problemsOf } from './problems.js';
import type { CiEndpoint, CiPipelineProps, CiPushes, CiStageName, CiStagePlace } from './props.js';
import { type BuildRules, buildRules } from './rules.js';
import { StageOrder } from './stage-order.js';
import { onPushes, onRequests, pushProblems } from './triggers.js';

const INPUTS = {
  branch: z.string().min(1),
  image: z.string().min(1).describe('What to push, with its tag'),
  commit: z.string().default('').describe("The commit to build, if not the branch's newest"),
};

const OFFERED = ['branch', 'branch-base64', 'commit', 'image', 'digest'];

const READ_THE_CHECKOUT: readonly CiStageName[] = ['deps', 'build', 'image', 'config'];

/** Clones, builds, pushes an image and deploys it, for a request or a push. */
export class CiPipeline extends Construct {
  readonly template: WorkflowTemplate<typeof INPUTS>;
  /** The cache, for stages of your own to mount. */
  readonly cache: Mount | undefined;
  private readonly repository: string;
  private readonly rules: BuildRules;
  private readonly order: StageOrder;
  private sensor: Sensor | undefined;

  constructor(scope: Construct, id: string, props: CiPipelineProps) {
    super(scope, id);
    const { name, metadata, overrides, stages = {} } = props;
    for (const problem of problemsOf(this, props)) reportProblem(this, problem);
    this.repository = props.repository;
    this.rules = buildRules(props);
    const cache = (this.cache = this.addCache(props));
    const workspace = new Workspace({ size: Size.gibibytes(5), ...props.workspace });

    const builtIn: Record<CiStageName, () => Runnable | undefined> = {
      clone: () => cloneStage(this, props, this.rules, workspace),
      deps: () => toolchainStage(this, 'deps', cache, props.toolchain),
      build: () => toolchainStage(this, 'build', cache, props.toolchain),
      image: () => imageStage(this, cache, props.builder),
      config: () => objectStage(this, 'config', props),
      secret: () => objectStage(this, 'secret', props),
      deploy: () => deployStage(this, props),
    };
    this.order = new StageOrder((stage) => (stages[stage] ?? builtIn[stage]()) || undefined);

    this.template = new WorkflowTemplate(this, 'Default', {
      name,
      metadata,
      overrides,
      inputs: INPUTS,
      workspace: workspace.sub(CHECKOUT),
      // Runs share the cache, and an older one must not deploy after a newer.
      mutex: (): string => this.template.name,
      timeout: props.timeout ?? Duration.hours(2),
      ttl: props.ttl ?? Duration.days(7),
      dag: (dag, inputs) => this.runStages(dag, inputs, stages),
    });
  }

  /**
   * Adds a step, Dag or WorkflowTemplate. Like one in `stages`, it is given those that it declares of the inputs
   * `branch`, `branch-base64`, `commit`, `image` and `digest`.
   */
  addStage(name: string, stage: Runnable, place: CiStagePlace): this {
    try {
      this.order.add(name, stage, place);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reportProblem(this, `stage "${name}": ${error.message}`);
    }
    return this;
  }

  /** Starts a run for each authenticated POST of `{"branch": …, "image": …}` that is permitted. */
  acceptRequests(endpoint: CiEndpoint): this {
    onRequests(this.triggers(), this.template, this.rules, endpoint);
    return this;
  }

  /** Starts a run for each push to these branches of the pipeline's repository. */
  acceptPushes(github: GitHubEvents, pushes: CiPushes): this {
    const repository = gitHubName(this.repository);
    const problems = repository ? pushProblems(this.rules, pushes) : ['the repository is not one of GitHub.'];
    for (const problem of problems) reportProblem(this, `pushes: ${problem}`);
    if (repository && problems.length === 0)
      onPushes(this.triggers(), this.template, github, { ...pushes, repository });
    return this;
  }

  private triggers(): Sensor {
    return (this.sensor ??= new Sensor(this, 'start', { metadata: { namespace: this.template.metadata.namespace } }));
  }

  private addCache({ cache = {}, metadata }: CiPipelineProps): Mount | undefined {
    if (!cache) return undefined;
    const storage = `${Math.ceil((cache.size ?? Size.gibibytes(10)).toKibibytes() / 1024)}Mi`;
    const spec = {
      accessModes: ['ReadWriteOnce'],
      storageClassName: cache.storageClass,
      resources: { requests: { storage } },
    };
    return Mount.claim(
      new PlainObject(this, 'cache', {
        apiVersion: 'v1',
        kind: 'PersistentVolumeClaim',
        // Many claims stay pending until a pod uses them, and Argo CD would hold every later wave back.
        metadata: { namespace: metadata?.namespace, annotations: { 'argocd.argoproj.io/sync-wave': '3' } },
        body: { spec },
      }),
    );
  }

  private runStages(dag: DagBuilder, inputs: PortRefs<typeof INPUTS>, replaced: CiPipelineProps['stages']): void {
    const tasks = new Map<string, Task>();
    for (const { name, runnable, after } of this.order.list()) {
      const problem = (message: string): void => reportProblem(this, `stage "${name}" ${message}`);
      const earlier = (stage: CiStageName): Task | undefined =>
        this.order.precedes(stage, name) ? tasks.get(stage) : undefined;
      const output = (stage: CiStageName, key: string): Ref<string> | string => {
        const task = earlier(stage);
        if (!task) problem(`takes "${key}", which comes from the stage "${stage}". That does not run before it.`);
        return (task?.outputs[key] as Ref<string> | undefined) ?? '';
      };
      if (after.length === 0 && READ_THE_CHECKOUT.some((stage) => stage === name && !replaced?.[stage]))
        problem('would start in an empty folder. Keep "clone", or put a stage of your own in its place.');
      offerProblems(runnable, OFFERED).forEach(problem);
      const args = argumentsFor(runnable, {
        branch: () => inputs.branch,
        image: () => inputs.image,
        commit: () => (earlier('clone') ? output('clone', 'commit') : inputs.commit),
        'branch-base64': () => output('clone', 'branch-base64'),
        digest: () => output('image', 'digest'),
      });
      tasks.set(name, dag.run(runnable, args, { name, after: after.map((other) => tasks.get(other)) }));
    }
  }
}
