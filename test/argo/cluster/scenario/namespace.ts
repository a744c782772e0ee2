import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { V1Pod, V1Service } from '@kubernetes/client-node';
import type { App } from 'cdk8s';
import { parseAllDocuments } from 'yaml';
import type { Manifest, wf } from '../../../../constructs/api/index.js';
import { ignoreMissing, Kube } from '../harness/kube.js';
import { imageCommands, podLogs } from '../harness/layout.js';
import { until } from '../harness/until.js';
import { Run } from './run.js';

export interface NamespaceOptions {
  /** The Pod Security level that is enforced. @default 'restricted' */
  readonly level?: 'restricted' | 'baseline' | 'privileged';
}

/** A cdk8s app, a folder of synthesized YAML, or plain objects. */
export type Manifests = App | string | readonly object[];
type Labels = Readonly<Record<string, string>>;

/** The `apiVersion` of the kinds that scenarios name; core and Argo's kinds need no entry. */
const GROUPS: Record<string, RegExp> = {
  'argoproj.io/v1alpha1': /Workflow|^(Sensor|EventSource|EventBus)$/,
  'apps/v1': /^(Deployment|ReplicaSet|StatefulSet)$/,
  'rbac.authorization.k8s.io/v1': /Role/,
};

export function readManifests(source: Manifests): Manifest[] {
  if (typeof source !== 'string' && !('synthYaml' in source)) return [...source];
  const texts =
    typeof source === 'string'
      ? readdirSync(source).flatMap((name) => (/\.ya?ml$/.test(name) ? readFileSync(join(source, name), 'utf8') : []))
      : [source.synthYaml()];
  return texts.flatMap((text) => parseAllDocuments(text, { version: '1.1' }).flatMap((each) => each.toJS() ?? []));
}

export const hasLabels = ({ metadata }: { metadata?: { labels?: Labels } }, labels: Labels): boolean =>
  Object.entries(labels).every(([name, value]) => metadata?.labels?.[name] === value);

/** One scenario's part of the cluster. It remembers every Workflow and pod that it ever held. */
export class Namespace {
  readonly name: string;
  readonly kube = new Kube();

  private readonly seenRuns = new Map<string | undefined, Run>();
  private readonly seenPods = new Map<string | undefined, V1Pod>();
  private readonly watches: (() => Promise<void>)[] = [];

  constructor(
    prefix: string,
    private readonly options: NamespaceOptions = {},
  ) {
    this.name = `${prefix}-${randomBytes(3).toString('hex')}`;
  }

  async create(): Promise<void> {
    const labels = { 'pod-security.kubernetes.io/enforce': this.options.level ?? 'restricted' };
    await this.kube.apply({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: this.name, labels } });
    this.watches.push(
      await this.kube.watch<V1Pod>(await this.path('Pod'), (pod) => this.seenPods.set(pod.metadata?.uid, pod)),
      await this.kube.watch<wf.Workflow>(await this.path('Workflow'), (workflow) => {
        const run = Object.assign(this.seenRuns.get(workflow.metadata.uid) ?? new Run(workflow), { workflow });
        this.seenRuns.set(workflow.metadata.uid, run);
      }),
    );
    await until('the default account', () => this.get('ServiceAccount', 'default'));
  }

  async destroy(): Promise<void> {
    await Promise.all(this.watches.map((stop) => stop()));
    await this.kube.call('DELETE', `/api/v1/namespaces/${this.name}`);
    // The namespace controller starts late and is gentle. Free the machine for the next scenario now.
    for (const kind of [
      'Workflow',
      'Sensor',
      'EventSource',
      'EventBus',
      'Deployment',
      'ReplicaSet',
      'StatefulSet',
      'Pod',
    ]) {
      await this.kube.call('DELETE', `${await this.path(kind)}?gracePeriodSeconds=0`).catch(ignoreMissing);
    }
  }

  /** Applies server-side and strictly, in the given order. Returns each object's API path. */
  async apply(source: Manifests): Promise<string[]> {
    const paths: string[] = [];
    for (const manifest of readManifests(source)) paths.push(await this.kube.apply(manifest, this.name));
    return paths;
  }

  async secret(name: string, stringData: Record<string, string>): Promise<void> {
    await this.apply([{ apiVersion: 'v1', kind: 'Secret', metadata: { name }, stringData }]);
  }

  async get<T = Manifest>(kind: string, name: string): Promise<T> {
    return this.kube.call('GET', await this.path(kind, name));
  }

  async list<T = Manifest>(kind: string, labels: Labels = {}): Promise<T[]> {
    const labelSelector = Object.entries(labels)
      .map(([name, value]) => `${name}=${value}`)
      .join(',');
    const path = `${await this.path(kind)}?${new URLSearchParams({ labelSelector })}`;
    return (await this.kube.call<{ items: T[] }>('GET', path)).items;
  }

  /** A JSON merge patch. */
  async patch(kind: string, name: string, patch: object): Promise<void> {
    await this.kube.call('PATCH', await this.path(kind, name), patch, 'application/merge-patch+json');
  }

  /** With a grace period of 0, a pod's processes get SIGKILL. */
  async delete(kind: string, name: string, gracePeriodSeconds?: number): Promise<void> {
    await this.kube.call('DELETE', await this.path(kind, name), { gracePeriodSeconds });
  }

  /** Where this process reaches a Service, such as `http://10.96.3.7:12000`. */
  async url(service: string, port?: number): Promise<string> {
    const { spec } = await this.get<V1Service>('Service', service);
    return `http://${spec?.clusterIP}:${port ?? spec?.ports?.[0]?.port}`;
  }

  /** Gives an image commands in this namespace: a script's text, or a program's path. `entrypoint` is its entrypoint. */
  provide(image: string, commands: Record<string, string | { program: string }>): void {
    const dir = imageCommands(this.name, image);
    mkdirSync(dir, { recursive: true });
    for (const [name, command] of Object.entries(commands)) {
      if (typeof command === 'string') writeFileSync(join(dir, name), command, { mode: 0o755 });
      else symlinkSync(command.program, join(dir, name));
    }
  }

  /** Starts a WorkflowTemplate by its name, or a Workflow of this spec. */
  async submit(what: string | wf.WorkflowSpec, parameters: Record<string, string> = {}): Promise<Run> {
    const given = Object.entries(parameters).map(([name, value]) => ({ name, value }));
    const spec =
      typeof what === 'string' ? { workflowTemplateRef: { name: what }, arguments: { parameters: given } } : what;
    const metadata = { generateName: `${typeof what === 'string' ? what : 'run'}-` };
    const manifest = { apiVersion: 'argoproj.io/v1alpha1', kind: 'Workflow', metadata, spec };
    const created = await this.kube.call<wf.Workflow>('POST', await this.path('Workflow'), manifest);
    return until('the submitted Workflow', () => this.seenRuns.get(created.metadata.uid));
  }

  /** Waits until `runs` knows of every Workflow that exists now. Call it before you count them. */
  async caughtUp(): Promise<void> {
    const existing = await this.list('Workflow');
    await until('the watch', () => existing.every(({ metadata }) => this.seenRuns.has(metadata?.uid)));
  }

  /** Every Workflow so far, oldest first. */
  runs(where: (run: Run) => boolean = () => true): Run[] {
    return [...this.seenRuns.values()].filter(where);
  }

  /** Waits until this Workflow, or the first that matches, has finished. */
  finished(which: Run | ((run: Run) => boolean) = () => true): Promise<Run> {
    const find = (): Run | undefined => (which instanceof Run ? which : this.runs(which)[0]);
    return until('a Workflow to finish', () => {
      const run = find();
      if (!run?.isFinished) throw new Error(run ? `${run.name}: ${JSON.stringify(run.phases)}` : 'none was created');
      return run;
    });
  }

  /** Every pod so far of a run, or with these labels, deleted ones included. */
  pods(of: Run | Labels = {}): V1Pod[] {
    const labels = of instanceof Run ? { 'workflows.argoproj.io/workflow': of.name } : of;
    return [...this.seenPods.values()].filter((pod) => hasLabels(pod, labels));
  }

  /** The output of a container, restarts included, even after its pod is gone. */
  log(pod: V1Pod, container = 'main'): string {
    const file = `${podLogs(this.name, pod.metadata?.name ?? '')}/${container}.log`;
    return existsSync(file) ? readFileSync(file, 'utf8') : '';
  }

  /** The output of all pods of a run, or with these labels. */
  logs(of: Run | Labels): string {
    return this.pods(of)
      .map((pod) => this.log(pod))
      .join('');
  }

  private async path(kind: string, name?: string): Promise<string> {
    const apiVersion = Object.entries(GROUPS).find(([, kinds]) => kinds.test(kind))?.[0] ?? 'v1';
    return (await this.kube.collection(apiVersion, kind, this.name)) + (name ? `/${name}` : '');
  }
}
