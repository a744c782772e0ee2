import { join } from 'node:path';
import type { IConstruct } from 'constructs';
import type { Manifest } from '../../constructs/api/index.js';
import { synthManifests } from '../../constructs/core/hook.js';
import { EventEngine, type EventInput, explainEvent, type Explanation } from '../local/events/index.js';
import { EVENT_KINDS, wellTyped } from '../local/manifests.js';
import { Sandbox } from '../local/server/sandbox.js';
import { type RunOptions, type RunResult, runWorkflow } from '../local/workflows/index.js';
import { loadManifests } from '../manifests/index.js';
import { type Outcome, outcomeOf, type SentRequest } from './outcome.js';

/** A cdk8s app or any construct in it, the path of a folder or file of manifests, or the manifests themselves. */
export type ManifestSource = IConstruct | string | readonly object[];

export interface TestRunOptions extends Pick<RunOptions, 'fake' | 'runCommands' | 'approve' | 'secrets'> {
  /**
   * The folder that every checkout gets a copy of.
   * @default - a sample ledger
   */
  readonly repo?: string;
  /**
   * Variables for the ledger steps, such as `IPFS_API_URL`.
   * @default - no service is configured
   */
  readonly services?: Readonly<Record<string, string>>;
  /**
   * A folder in which each run's volumes and artifacts stay.
   * @default - they are removed
   */
  readonly keepIn?: string;
}

const STARTS = ['create', 'update', 'patch', 'submit'];

function manifestsOf(source: ManifestSource): Manifest[] {
  const given = typeof source === 'string' ? undefined : 'node' in source ? synthManifests(source) : source;
  const loaded = given?.map((manifest) => ({ manifest })) ?? loadManifests([String(source)]);
  return wellTyped(loaded, EVENT_KINDS);
}

/** A test that waited for a person would never end. */
function unanswered({ path }: { path: string }): never {
  throw new Error(`"${path}" waits for an approval. Pass approve: true or approve: false.`);
}

/** Argo on one machine, for tests. Nothing that it runs reaches the network unless `services` names an address. */
export class LocalArgo {
  readonly manifests: readonly Manifest[];
  private readonly engine: EventEngine;

  constructor(source: ManifestSource) {
    this.manifests = manifestsOf(source);
    this.engine = new EventEngine(this.manifests);
  }

  /**
   * What an event triggers, with nothing run. A half-met `&&` condition waits for later events.
   * It throws if part of that cannot be evaluated, so that "nothing fired" is never a guess.
   */
  async explain(event: EventInput): Promise<Explanation> {
    const explanation = await explainEvent(this.engine, event);
    const unknown = explanation.unevaluated.map(
      ({ sensor, name, reason }) => `${sensor && `${sensor}/`}${name}: cannot evaluate ${reason}.`,
    );
    if (unknown.length > 0) throw new Error(unknown.join('\n'));
    return explanation;
  }

  /** Sends an event, and runs each Workflow that it starts to its end. */
  async send(event: EventInput, options: TestRunOptions = {}): Promise<Outcome> {
    const explanation = await this.explain(event);
    const fired = explanation.triggers.flatMap((trigger) =>
      trigger.error && trigger.spec.atLeastOnce ? (trigger.deadLetter ?? []) : trigger,
    );
    const workflows = fired.flatMap(({ workflow, operation = '' }) =>
      workflow && STARTS.includes(operation) ? workflow : [],
    );
    const { runs, requests } = await this.runAll(workflows, options);
    return outcomeOf(explanation, runs, [
      ...fired.flatMap(({ request, relay }) => (relay || !request ? [] : request)),
      ...requests,
    ]);
  }

  /** Runs a WorkflowTemplate by name, or a Workflow, as if it was submitted by hand. A failed run is a result. */
  async submit(
    workflow: string | object,
    { parameters = {}, ...options }: TestRunOptions & { parameters?: Readonly<Record<string, string>> } = {},
  ): Promise<RunResult> {
    const values = Object.entries(parameters).map(([name, value]) => ({ name, value }));
    const spec = { workflowTemplateRef: { name: workflow }, arguments: { parameters: values } };
    const manifest = typeof workflow === 'string' ? { metadata: { generateName: `${workflow}-` }, spec } : workflow;
    return (await this.runAll([manifest], options)).runs[0] as RunResult;
  }

  private async runAll(
    workflows: readonly Manifest[],
    { repo, services, secrets, keepIn, ...options }: TestRunOptions,
  ): Promise<{ runs: RunResult[]; requests: SentRequest[] }> {
    const runs: RunResult[] = [];
    if (workflows.length === 0) return { runs, requests: [] };
    const sandbox = await Sandbox.create({ repo, services, secrets });
    try {
      for (const [index, workflow] of workflows.entries()) {
        const name = workflow.metadata?.name ?? `run-${index}`;
        const dir = keepIn && join(keepIn, name);
        runs.push(
          await runWorkflow(workflow, {
            ...sandbox.runOptions(this.manifests, name),
            approve: unanswered,
            dir,
            ...options,
          }),
        );
      }
      return { runs, requests: sandbox.requests.map(({ method, url, body }) => ({ method, url, body })) };
    } finally {
      await sandbox.close();
    }
  }
}
