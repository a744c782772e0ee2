import { Chart, Duration } from 'cdk8s';
import { Construct } from 'constructs';
import { reportProblem } from '../../core/index.js';
import { EventSource, EventValue, Filter, jqConstant, Patterns, readJq, Sensor, Trigger } from '../../events/index.js';
import { eventTypeProblem } from '../../policy/event-type.js';
import { repositoryProblem } from '../../policy/repository.js';
import { BundledStep, WorkflowTemplate, z } from '../../workflows/index.js';
import { argumentsFor, offerProblems } from '../offer.js';
import { accessVariables } from '../promotion/access.js';
import { runPrefix } from '../run-name.js';
import type { PostDeployProps } from './props.js';
import { EVENT_TYPE_LABEL, OUTCOMES } from './settings.js';

const INPUTS = {
  name: z.string().describe('The name of the Deployment or ReplicaSet'),
  uid: z.string(),
  revision: z.string(),
  version: z.string().describe('Its resourceVersion when the rollout began'),
  doubtful: z.string().default('false').describe('true if the revision may only have been put back'),
};

/** What rollout.jq makes of an event. */
interface Rollout extends Readonly<Record<keyof typeof INPUTS | 'deployment' | 'key', string>> {
  readonly begins: boolean;
  readonly labelled: boolean;
}

const NAME = /^[a-z0-9.-]{1,253}$/;
const OFFERED = ['name', 'namespace', 'revision', 'image', 'resource-base64'];

function problemsOf({ dispatch, run, deployments, keepAnnotations, patience }: PostDeployProps): string[] {
  return [
    !dispatch && !run && 'nothing would happen after a rollout. Give "dispatch" or "run".',
    dispatch && repositoryProblem(dispatch.repository),
    dispatch && !dispatch.token === !dispatch.githubApp && '"dispatch" needs one of "token" and "githubApp".',
    dispatch?.apiUrl !== undefined &&
      !/^https?:\/\/[^\s/]/.test(dispatch.apiUrl) &&
      '"apiUrl" must be an HTTP URL, such as https://github.example.com/api/v3.',
    dispatch?.eventType !== undefined && eventTypeProblem(dispatch.eventType),
    deployments?.length === 0 && '"deployments" is empty, so no rollout would count.',
    ...(deployments ?? []).map((name) => !NAME.test(name) && `"${name}" is not the name of a Deployment.`),
    keepAnnotations?.includes('kubectl.kubernetes.io/last-applied-configuration') &&
      'the last-applied-configuration annotation holds env values, so it cannot be kept.',
    patience?.toMilliseconds() === 0 && '"patience" is zero, so no rollout could complete.',
    ...(run ? offerProblems(run, OFFERED).map((problem) => `"run" ${problem}`) : []),
  ].filter((problem) => typeof problem === 'string');
}

/**
 * Acts once when a rollout or rollback completes.
 *
 * No change of a Deployment's status marks that moment: resuming looks like it, and a Recreate rollback looks like a pod
 * restart. The start is certain, so each new revision gets one run, which waits for the end.
 */
export class PostDeploy extends Construct {
  readonly source: EventSource;
  readonly sensor: Sensor;
  /** One run of it follows each rollout. */
  readonly template: WorkflowTemplate<typeof INPUTS>;

  constructor(scope: Construct, id: string, props: PostDeployProps) {
    super(scope, id);
    const { bus, labels, deployments = [], dispatch, run, namespace = Chart.of(this).namespace } = props;
    for (const problem of problemsOf(props)) reportProblem(this, problem);
    const early = props.moment === 'new-replica-set';
    const resource = early ? 'replicasets' : 'deployments';

    const follow = new BundledStep(this, 'follow', {
      program: 'rollout',
      step: 'follow',
      inputs: INPUTS,
      outputs: {
        outcome: z.enum(OUTCOMES),
        image: z.string().default(''),
        resource: z.string().default(''),
      },
      env: ({ inputs, outputs }) => ({
        RESOURCE: resource,
        NAMESPACE: namespace,
        NAME: inputs.name,
        UID: inputs.uid,
        REVISION: inputs.revision,
        RESOURCE_VERSION: inputs.version,
        DOUBTFUL: inputs.doubtful,
        PATIENCE: (props.patience ?? Duration.hours(24)).toSeconds({ integral: false }),
        KEEP_ANNOTATIONS: props.keepAnnotations?.toSorted().join(','),
        DISPATCH_TO: dispatch?.repository,
        EVENT_TYPE: dispatch?.eventType,
        ...(dispatch && accessVariables(dispatch.repository, dispatch)),
        GITHUB_API_URL: dispatch?.apiUrl,
        OUTPUT_OUTCOME: outputs.outcome.path,
        OUTPUT_IMAGE: outputs.image.path,
        // Up to 85 KB in the Workflow's status, so only if it is read.
        OUTPUT_RESOURCE: run && 'resource-base64' in run.inputs ? outputs.resource.path : undefined,
      }),
      permissions: [{ apiGroup: 'apps', resources: [resource], verbs: ['list', 'watch'], namespace }],
      retry: { limit: 3, backoff: Duration.seconds(30) },
    });

    this.template = new WorkflowTemplate(this, 'Default', {
      inputs: INPUTS,
      ttl: props.ttl ?? Duration.days(7),
      dag: (dag, inputs) => {
        const { outputs } = dag.run(follow, inputs);
        if (!run) return;
        const args = argumentsFor(run, {
          name: () => inputs.name,
          namespace: () => namespace ?? '',
          revision: () => inputs.revision,
          image: () => outputs.image,
          'resource-base64': () => outputs.resource,
        });
        dag.run(run, args, { when: outputs.outcome.equals('reached') });
      },
    });

    this.source = new EventSource(this, 'source', { bus });
    const changes = this.source.addResource(resource, {
      group: 'apps',
      version: 'v1',
      resource,
      namespace,
      labels,
      ...(early ? { on: ['ADD'], afterStart: true } : { on: ['ADD', 'UPDATE'] }),
    });

    const [first, ...others] = deployments;
    const needsLabel = !run && dispatch?.eventType === undefined;
    this.sensor = new Sensor(this, 'rollouts');
    this.sensor
      .on<Rollout>(changes, {
        // It also keeps the object, with its env values, out of the Sensor's log.
        transform: `${jqConstant('event_type_label', EVENT_TYPE_LABEL)}\n${readJq(new URL('rollout.jq', import.meta.url))}`,
        where: (rollout) => [
          Filter.equals(rollout.begins, true),
          ...(needsLabel ? [Filter.equals(rollout.labelled, true)] : []),
          ...(first === undefined ? [] : [Filter.equals(rollout.deployment, first, ...others)]),
          ...[rollout.name, rollout.uid, rollout.key, rollout.deployment].map((field) => Filter.matches(field, NAME)),
          ...[rollout.revision, rollout.version, rollout.doubtful].map((field) => Filter.matches(field, Patterns.tag)),
        ],
      })
      .trigger('follow', ({ name, uid, revision, version, doubtful, key, deployment }) =>
        Trigger.workflow(
          this.template,
          { name, uid, revision, version, doubtful },
          {
            name: EventValue.text`${runPrefix(this, this.template.name)}-${key}`,
            annotations: { 'glyphwork.dev/deployment': deployment },
          },
        ),
      );
  }
}
