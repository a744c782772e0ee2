import { Duration } from 'cdk8s';
import { Construct } from 'constructs';
import type { wf } from '../../api/index.js';
import { type ArgoObjectProps, reportProblem } from '../../core/index.js';
import { type GitHubEvents, Sensor } from '../../events/index.js';
import { InputError } from '../../text/index.js';
import { BundledStep, type Ref, type RetryOptions, WorkflowTemplate, z } from '../../workflows/index.js';
import { accessProblems, accessVariables, type PromotionAccess } from './access.js';
import { type DispatchEndpoint, subscribe } from './dispatches.js';
import { type GitOpsConfigFiles, readGitOpsConfig } from './gitops-config.js';
import { readRules } from './read-rules.js';
import type { PromotionRules } from './rules.js';
import { readSettings } from './settings-file.js';

export interface PromotionProps extends PromotionRules, PromotionAccess, ArgoObjectProps<wf.WorkflowSpec> {
  /** `OWNER/REPO` on GitHub, or an HTTP or SSH URL. */
  readonly repository: string;
  /**
   * Runs one promotion at a time, oldest first, so that a slow run does not overwrite a newer version. A run that waits
   * for the checks of a pull request holds up the next.
   * @default true
   */
  readonly inOrder?: boolean;
  /**
   * Fails a run whose version no environment takes, or whose mappings match nothing.
   * @default false
   */
  readonly ifNoMatchFail?: boolean;
  /**
   * How long `autoMerge` waits for the checks of one pull request.
   * @default Duration.minutes(30)
   */
  readonly checksTimeout?: Duration;
  /**
   * A repeated promotion changes nothing, so retrying is safe.
   * @default - twice, after 10 and 20 seconds
   */
  readonly retry?: number | RetryOptions;
  /**
   * How long a finished run is kept.
   * @default Duration.days(7)
   */
  readonly ttl?: Duration;
}

const INPUTS = {
  version: z.string().min(1).describe('A tag, a digest, or a whole image reference'),
  environment: z.string().default('').describe('Only this one of the environments that take the version'),
  'branch-base64': z.string().default('').describe('The branch that the version was built from'),
  'message-base64': z.string().default('').describe('The commit message'),
};

export type PromotionInputs = typeof INPUTS;

export type PromotionOutputs = {
  /** The last commit made, or nothing if no file changed. */
  readonly commit: Ref<string>;
  /** The environments that took the version, with commas between. */
  readonly environments: Ref<string>;
  /** URLs, with spaces between. */
  readonly pullRequests: Ref<string>;
  readonly totalModifiedFiles: Ref<number>;
};

/** Argo would read `{{` as a tag. Inside a JSON string, the second brace can be an escape. */
const inert = (rules: PromotionRules): string => JSON.stringify(rules, null, 2).replace(/(?<=\{)\{/g, '\\u007b');

/** Writes a new version into a GitOps repository. */
export class Promotion extends Construct {
  /** The rules in a file for `glyphwork promote --rules`, to spread into the props. */
  static rulesFile(file: string): PromotionRules & { readonly repository: string } {
    const rules = readRules(readSettings(file), file);
    if (!rules.repository) throw new InputError(`${file}: repository: is required.`);
    return { ...rules, repository: rules.repository };
  }

  /** The rules that `GitOpsConfig` files describe, to spread into the props. */
  static gitOpsConfig(files: GitOpsConfigFiles): PromotionRules & { readonly repository: string } {
    return readGitOpsConfig(files);
  }

  /** Run it in a DAG, start it from a trigger, or submit it. */
  readonly template: WorkflowTemplate<PromotionInputs, PromotionOutputs>;
  private sensor: Sensor | undefined;

  constructor(scope: Construct, id: string, props: PromotionProps) {
    super(scope, id);
    const { name, metadata, overrides, inOrder = true, ttl = Duration.days(7) } = props;
    const rules = this.checked(props);

    const step = new BundledStep(this, 'promote', {
      program: 'promote',
      step: 'promote',
      inputs: INPUTS,
      outputs: {
        commit: z.string(),
        environments: z.string(),
        pull_requests: z.string(),
        total_modified_files: z.number(),
      },
      args: ({ outputs }) => Object.entries(outputs).map(([output, { path }]) => `--output=${output}=${path}`),
      env: ({ inputs }) => ({
        VERSION: inputs.version,
        ENVIRONMENT: inputs.environment,
        BRANCH_BASE64: inputs['branch-base64'],
        MESSAGE_BASE64: inputs['message-base64'],
        ...accessVariables(props.repository, props),
        CHECKS_TIMEOUT: props.checksTimeout?.toSeconds({ integral: false }),
        IF_NO_MATCH_FAIL: props.ifNoMatchFail || undefined,
        // Here and not in a ConfigMap, so that a run keeps the rules that it started with.
        PROMOTION_RULES: rules && inert(rules),
      }),
      mutex: inOrder ? () => this.template.name : undefined,
      workspace: false,
      retry: props.retry ?? { limit: 2, backoff: Duration.seconds(10) },
    });

    this.template = new WorkflowTemplate<PromotionInputs, PromotionOutputs>(this, 'Default', {
      name,
      metadata,
      overrides,
      ttl,
      inputs: INPUTS,
      dag: (dag, inputs) => {
        const { outputs } = dag.run(step, inputs);
        const { commit, environments, pull_requests: pullRequests, total_modified_files: totalModifiedFiles } = outputs;
        return { commit, environments, pullRequests, totalModifiedFiles };
      },
    });
  }

  /** Starts a run for each `update-gitops-repo` dispatch: those posted to an endpoint, or those that GitHub delivers. */
  acceptDispatches(from: DispatchEndpoint | GitHubEvents): this {
    this.sensor ??= new Sensor(this, 'dispatches', { metadata: { namespace: this.template.metadata.namespace } });
    subscribe(this.sensor, from, this.template);
    return this;
  }

  private checked(props: PromotionProps): PromotionRules | undefined {
    const { app, repository, branch, environments, commitTemplate, committer } = props;
    const given = { app, repository, branch, environments, commitTemplate, committer };
    for (const problem of accessProblems(given, props)) reportProblem(this, problem);
    try {
      return readRules(given, '');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const line of error.message.split('\n')) reportProblem(this, line);
      return undefined;
    }
  }
}
