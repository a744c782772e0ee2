import { join, resolve } from 'node:path';
import type { wf } from '../../../constructs/api/index.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import type { Artifact, Guardrails, LedgerView, RunDetail, RunSummary } from '../dashboard/model.js';
import type { Host } from '../workflows/context.js';
import { Locks } from '../workflows/locks.js';
import type { RunNode, Values } from '../workflows/model.js';
import { removeFolder } from '../workflows/paths.js';
import { Run, workflowName } from '../workflows/run.js';
import { writeFile } from '../workflows/volumes.js';
import { ledgerView } from './ledger-view.js';
import { keepOutput, listFiles } from './outputs.js';
import { signs, type Sandbox } from './sandbox.js';

export interface RunLimits {
  readonly runCommands: boolean;
  readonly maxProcesses: number;
  /** How many finished runs are kept, and how many unfinished ones there may be. */
  readonly history: number;
}

export interface RunObserver {
  changed(): void;
  log(run: string, node: RunNode, text: string): void;
  step(run: string, node: RunNode): void;
  finished(run: RunDetail, outputs: string): void;
}

export interface RunRequest {
  readonly workflow: wf.Workflow;
  readonly manifests: readonly object[];
  readonly event?: string;
  /** Set in the run's ledger steps. */
  readonly ledgerEnv?: Values;
}

const MAX_LISTED = 1000;
const MAX_NAMES = 10_000;

/** A run with the files that it leaves. */
class KeptRun {
  readonly run: Run;
  readonly outputs: string;
  readonly done: Promise<void>;
  private readonly request: RunRequest;
  /** The output folder of each checkout that a step worked in, with the name to keep it under. */
  private readonly folders = new Map<string, string>();
  private readonly ledgerSteps: RunNode[] = [];
  private guardrails?: Guardrails;
  private signed = false;
  private result?: {
    finishedAt: number;
    artifacts: Artifact[];
    unlisted: number;
    ledger?: LedgerView;
    problem?: string;
  };

  constructor(request: RunRequest, dir: string, host: Host, sandbox: Sandbox, runCommands: boolean) {
    const { workflow, manifests, ledgerEnv } = request;
    this.request = request;
    this.outputs = join(dir, 'outputs');
    const onProcess: Host['onProcess'] = ({ node, step, cwd, env }) => {
      const folder = env.OUTPUT_DIR || 'truthlock/out';
      if (!this.folders.has(resolve(cwd, folder)))
        this.folders.set(resolve(cwd, folder), `${node.path.split('.')[0]}/${folder}`);
      if (step.program !== 'ledger') return;
      this.ledgerSteps.push(node);
      this.signed ||= signs(step);
      const { RESOLVER_MAX_BYTES: maxBytes = '', RESOLVER_ALLOW: allow = '', RESOLVER_DENY: deny = '' } = env;
      if (maxBytes || allow || deny) this.guardrails = { maxBytes, allow, deny };
    };
    const options = {
      ...sandbox.runOptions(manifests, workflow.metadata.name, ledgerEnv),
      runCommands,
      dir: join(dir, 'work'),
    };
    this.run = new Run(workflow, { ...host, onProcess }, options);
    this.done = this.run.finished
      .then(() => this.collect(sandbox))
      .catch((error: unknown) => {
        this.result ??= {
          finishedAt: Date.now(),
          artifacts: [],
          unlisted: 0,
          problem: `Its files could not be kept: ${messageOf(error)}`,
        };
      });
  }

  get summary(): RunSummary {
    const { run, request, result } = this;
    return {
      name: run.name,
      event: request.event,
      glyphs: request.workflow.metadata.annotations?.['glyphwork.dev/allowed']?.split(',').filter(Boolean) ?? [],
      // It is not over for a reader until its files are there.
      phase: result || run.phase === 'Pending' ? run.phase : 'Running',
      message: run.message ?? result?.problem,
      startedAt: run.startedAt,
      finishedAt: result?.finishedAt,
      waiting: run.waiting.size > 0,
      shown: run.nodes.filter(({ shown, phase }) => shown && phase === 'Skipped').length,
      hasLedger: Boolean(result?.ledger?.time),
    };
  }

  get detail(): RunDetail {
    const { artifacts = [], unlisted = 0, ledger } = this.result ?? {};
    const nodes = this.run.nodes.map((node) => ({ ...node, artifacts: {}, result: undefined }));
    return { ...this.summary, nodes, artifacts, unlisted, ledger };
  }

  private async collect(sandbox: Sandbox): Promise<void> {
    const { run, outputs } = this;
    const { summary } = run.globalOutputs;
    if (summary) writeFile(join(outputs, 'ΔSUMMARY.md'), `${summary}\n`);
    if (this.signed) writeFile(join(outputs, 'glyphwork.pub'), sandbox.publicKey);
    for (const [folder, name] of this.folders) keepOutput(run.dir, folder, outputs, name);
    for (const { path, artifacts } of run.nodes.filter(({ type }) => type === 'Pod')) {
      for (const [name, from] of Object.entries(artifacts))
        keepOutput(run.dir, from, outputs, `artifacts/${path}/${name}`);
    }
    const files = listFiles(outputs);
    // A checkout may hold the reports of earlier runs. They say nothing of this one.
    const isNew = ({ path, modified }: (typeof files)[number]): boolean =>
      this.ledgerSteps.some(
        (node) => path.startsWith(`${node.path.split('.')[0]}/`) && modified >= (node.startedAt ?? 0),
      );
    this.result = {
      finishedAt: Date.now(),
      artifacts: files.slice(0, MAX_LISTED).map(({ path, size }) => ({ path, size })),
      unlisted: Math.max(0, files.length - MAX_LISTED),
      ledger: ledgerView(outputs, files.filter(isNew), this.guardrails),
    };
    await removeFolder(run.dir);
  }
}

/** The runs of one `dev`, within its bounds. */
export class Runs {
  private readonly kept = new Map<string, KeptRun>();
  /** Outlasts the history, so that a late redelivery still starts nothing. */
  private readonly names = new Set<string>();
  private readonly unfinished = new Set<Promise<void>>();
  private readonly locks = new Locks();
  private count = 0;
  private closed = false;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly limits: RunLimits,
    private readonly observer: RunObserver,
  ) {}

  /** How many more runs may start now. */
  get room(): number {
    return this.closed ? 0 : this.limits.history - this.unfinished.size;
  }

  /** Newest first. */
  get summaries(): RunSummary[] {
    return Array.from(this.kept.values(), ({ summary }) => summary).reverse();
  }

  get(name: string): Pick<KeptRun, 'run' | 'outputs' | 'summary' | 'detail'> | undefined {
    return this.kept.get(name);
  }

  /** Starts a Workflow, unless one of its name has been started. */
  start(request: RunRequest): { name: string; isNew: boolean } {
    const name = workflowName(request.workflow);
    if (!/^[a-z\d]([a-z\d.-]{0,61}[a-z\d])?$/.test(name))
      throw new Error(`${JSON.stringify(name)} is not a valid name for a Workflow.`);
    if (this.names.has(name)) return { name, isNew: false };
    if (this.room <= 0) throw new Error(`${this.unfinished.size} runs are unfinished, which is the limit.`);
    this.names.add(name);
    for (const oldest of this.names)
      if (this.names.size > MAX_NAMES) this.names.delete(oldest);
      else break;

    const { sandbox, limits, observer, locks } = this;
    const host: Host = {
      locks,
      maxProcesses: limits.maxProcesses,
      claimsDir: join(sandbox.dir, 'claims'),
      onChange: () => observer.changed(),
      onLog: (node, text) => observer.log(name, node, text),
      onSettled: (node) => observer.step(name, node),
    };
    const workflow = { ...request.workflow, metadata: { ...request.workflow.metadata, name } };
    const kept = new KeptRun(
      { ...request, workflow },
      join(sandbox.dir, 'runs', `${++this.count}`),
      host,
      sandbox,
      limits.runCommands,
    );
    this.kept.set(name, kept);
    const ended = kept.done.then(async () => {
      observer.finished(kept.detail, kept.outputs);
      await this.prune();
      this.unfinished.delete(ended);
    });
    this.unfinished.add(ended);
    return { name, isNew: true };
  }

  /** Ends every run and its processes. */
  async close(): Promise<void> {
    this.closed = true;
    for (const { run } of this.kept.values()) run.terminate();
    await Promise.all(this.unfinished);
  }

  private async prune(): Promise<void> {
    const old = [...this.kept.values()].filter(({ summary }) => summary.finishedAt).slice(0, -this.limits.history);
    for (const { run } of old) this.kept.delete(run.name);
    this.observer.changed();
    await Promise.allSettled(old.map(({ run }) => removeFolder(join(run.dir, '..'))));
  }
}
