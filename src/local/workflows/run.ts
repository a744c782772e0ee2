import { randomBytes, randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import type { Manifest, wf } from '../../../constructs/api/index.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import { Catalog } from './catalog.js';
import { Failure, within, type Call, type Host, type RunContext } from './context.js';
import { failuresOf, globalsOf, mergedSpec } from './globals.js';
import type { Lock } from './locks.js';
import { isFailure, isFinished, type Phase, type RunNode, type RunResult, type Values } from './model.js';
import type { Answer, RunOptions } from './options.js';
import { substitute } from './substitute.js';
import { checkWorkflow } from './support.js';
import { locksOf, runTemplate } from './template.js';

const LOG_LENGTH = 128 * 1024;
/** Argo's own limit on nesting. */
const MAX_DEPTH = 100;

/** The name that the API server would give. */
export const workflowName = ({ metadata }: wf.Workflow): string =>
  metadata.name ?? `${metadata.generateName ?? 'workflow-'}${randomBytes(3).toString('hex').slice(1)}`;

/** One Workflow, running from the moment that it is made. */
export class Run implements RunContext {
  readonly name: string;
  readonly host: Host;
  readonly options: RunOptions;
  readonly catalog: Catalog;
  readonly dir: string;
  readonly startedAt = Date.now();
  readonly waiting = new Map<string, (answer: Answer) => void>();
  readonly globalOutputs: Values = {};
  /** Never rejects. */
  readonly finished: Promise<RunResult>;
  spec: wf.WorkflowSpec = {};
  globals: Values = {};
  slots: readonly Lock[] = [];
  phase: Phase = 'Pending';
  message?: string;

  private readonly byPath = new Map<string, RunNode>();
  private readonly stopping = new AbortController();
  private readonly terminating = new AbortController();

  constructor(workflow: wf.Workflow, host: Host, options: RunOptions & { readonly dir: string }) {
    this.name = workflowName(workflow);
    this.host = host;
    this.options = options;
    this.dir = options.dir;
    this.catalog = new Catalog(options.manifests as readonly Manifest[], workflow.metadata.namespace);
    this.finished = this.execute(workflow);
  }

  get nodes(): RunNode[] {
    return [...this.byPath.values()];
  }

  /** Ends the running steps. The exit handler still runs, unless this is the second time. */
  stop(): void {
    if (this.stopping.signal.aborted || this.byPath.has('onExit')) this.terminate();
    else this.stopping.abort(new Failure('stopped'));
  }

  /** Ends the running steps, and starts no exit handler. */
  terminate(): void {
    for (const controller of [this.stopping, this.terminating]) controller.abort(new Failure('terminated'));
  }

  addNode(parent: RunNode | undefined, name: string, after: readonly string[] = [], path?: string): RunNode {
    const pathOf = (task: string): string => (parent?.path ? `${parent.path}.${task}` : task);
    const node: RunNode = {
      path: path ?? pathOf(name),
      parent: parent?.path,
      name,
      after: after.map(pathOf),
      template: '',
      type: 'Pod',
      phase: 'Pending',
      inputs: {},
      outputs: {},
      artifacts: {},
      attempts: 0,
      log: '',
      secrets: [],
    };
    if (this.byPath.has(node.path)) this.removeBelow(node.path);
    this.byPath.set(node.path, node);
    return node;
  }

  async settle(node: RunNode, work: () => Promise<void>): Promise<void> {
    try {
      await work();
      if (!isFinished(node.phase)) node.phase = 'Succeeded';
    } catch (error) {
      Object.assign(node, { phase: error instanceof Failure ? 'Failed' : 'Error', message: messageOf(error) });
    }
    if (node.finishedAt) return;
    this.update(node, { finishedAt: Date.now() });
    this.host.onSettled?.(node);
  }

  async call(node: RunNode, call: Call): Promise<void> {
    if (node.path.split('.').length > MAX_DEPTH) throw new Error(`templates are nested more than ${MAX_DEPTH} deep.`);
    await runTemplate(this, node, call);
  }

  log(node: RunNode, text: string): void {
    this.host.onLog?.(node, text);
    const log = node.log + text;
    this.update(node, { log: log.length > LOG_LENGTH ? `[earlier output dropped]\n${log.slice(-LOG_LENGTH)}` : log });
  }

  update(node: RunNode, change: Partial<RunNode>): void {
    Object.assign(node, change);
    this.host.onChange?.();
  }

  private removeBelow(path: string): void {
    for (const child of this.nodes.filter(({ parent }) => parent === path)) {
      this.removeBelow(child.path);
      this.byPath.delete(child.path);
    }
  }

  private start(node: RunNode, callee: wf.LifecycleHook, signal: AbortSignal): Promise<void> {
    return this.settle(node, () => {
      const given = substitute(callee.arguments ?? this.spec.arguments, this.globals);
      return this.call(node, { ...this.catalog.template(callee, this.spec), arguments: given, signal });
    });
  }

  private async runBoth(entry: RunNode): Promise<void> {
    const { entrypoint, onExit, hooks, activeDeadlineSeconds } = this.spec;
    this.phase = 'Running';
    this.message = undefined;
    await within([activeDeadlineSeconds], this.stopping.signal, (signal) =>
      this.start(entry, { template: entrypoint }, signal),
    );
    const handler = onExit ? { template: onExit } : hooks?.exit;
    if (!handler || this.terminating.signal.aborted) return;
    Object.assign(this.globals, {
      'workflow.status': isFailure(entry.phase) ? entry.phase : 'Succeeded',
      'workflow.failures': failuresOf(this.nodes),
      'workflow.duration': ((Date.now() - this.startedAt) / 1000).toFixed(6),
    });
    const exit = this.addNode(undefined, 'onExit', ['']);
    await within([], this.terminating.signal, (signal) => this.start(exit, handler, signal));
  }

  private async execute(workflow: wf.Workflow): Promise<RunResult> {
    const entry = this.addNode(undefined, this.name, [], '');
    try {
      mkdirSync(this.dir, { recursive: true });
      const { templates, ...rest } = mergedSpec(workflow, this.catalog);
      checkWorkflow(rest);
      this.globals = globalsOf(this.name, workflow, rest, this.catalog, this.startedAt);
      this.spec = { ...substitute(rest, this.globals), templates };
      if (rest.parallelism) this.slots = [{ key: randomUUID(), limit: rest.parallelism }];
      const locks = locksOf(this, this.spec.synchronization);
      if (locks.length > 0) this.message = `Waiting for ${locks.map(({ key }) => key).join(', ')}`;
      await this.host.locks.holding(locks, this.stopping.signal, () => this.runBoth(entry));
    } catch (error) {
      await this.settle(entry, () => Promise.reject(error));
    }
    const failed = [entry, this.byPath.get('onExit')].find((node) => node && isFailure(node.phase));
    this.phase = failed?.phase ?? 'Succeeded';
    this.message = failed?.message;
    this.host.onChange?.();
    return {
      name: this.name,
      phase: this.phase,
      message: this.message,
      outputs: entry.outputs,
      globalOutputs: this.globalOutputs,
      nodes: this.nodes,
    };
  }
}
