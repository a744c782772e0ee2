import { mkdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { V1Container, V1Pod, V1PodStatus } from '@kubernetes/client-node';
import { messageOf } from '../../../../constructs/text/input-error.js';
import { ignoreMissing, type Kube } from '../harness/kube.js';
import { HOST, STATE } from '../harness/layout.js';
import { Container } from './container.js';
import { createPodNetwork } from './network.js';
import { type PodContext, sandboxFor } from './sandbox.js';
import { Sources } from './sources.js';
import { prepareVolumes } from './volumes.js';

export interface NodeContext {
  readonly kube: Kube;
  hostsFile(namespace: string): string;
  log(error: unknown): void;
}

export const podPath = ({ metadata }: V1Pod): string =>
  `/api/v1/namespaces/${metadata?.namespace}/pods/${metadata?.name}`;

/** The life of one pod: init containers in order, then the others together. */
export class PodWorker {
  readonly containers: Container[];
  /** Settles when every process has ended and the final status is written. */
  readonly finished: Promise<void>;

  private readonly initContainers: Container[];
  private readonly status: V1PodStatus = { phase: 'Pending', hostIP: HOST, startTime: new Date() };
  private stopping = false;
  private reported = Promise.resolve();
  private reportIsQueued = false;

  constructor(
    readonly pod: V1Pod,
    private readonly node: NodeContext,
  ) {
    const container = (spec: V1Container): Container => new Container(spec, () => this.report());
    this.initContainers = pod.spec?.initContainers?.map(container) ?? [];
    this.containers = pod.spec?.containers.map(container) ?? [];
    this.finished = this.live();
  }

  /** SIGTERM now, SIGKILL after the grace period. */
  stop(graceSeconds: number): void {
    const send = (signal: NodeJS.Signals): void => {
      for (const container of [...this.initContainers, ...this.containers]) void container.signal(signal);
    };
    if (!this.stopping && graceSeconds > 0) send('SIGTERM');
    this.stopping = true;
    setTimeout(send, graceSeconds * 1000, 'SIGKILL');
  }

  private async live(): Promise<void> {
    const { pod, node } = this;
    const { activeDeadlineSeconds: deadline, terminationGracePeriodSeconds: grace = 30 } = pod.spec ?? {};
    const expire = (): void => {
      this.status.reason = 'DeadlineExceeded';
      this.status.message = 'Pod was active on the node longer than the specified deadline';
      this.stop(grace);
    };
    const timer = deadline === undefined ? undefined : setTimeout(expire, deadline * 1000);
    const dir = `${STATE}/pods/${pod.metadata?.uid}`;
    mkdirSync(dir, { recursive: true });
    const network = await createPodNetwork();
    this.status.podIP = network.address;
    const sources = new Sources(node.kube, pod, network.address);
    const hostsFile = node.hostsFile(pod.metadata?.namespace ?? '');
    const first = this.initContainers[0] ?? this.containers[0];
    const volumes = await this.insist(first, 'ContainerCreating', () => prepareVolumes(node.kube, pod, sources, dir));
    const succeeded = volumes && (await this.runContainers({ pod, dir, hostsFile, network, sources, volumes }));
    clearTimeout(timer);
    this.status.phase = succeeded && !this.status.reason ? 'Succeeded' : 'Failed';
    this.report();
    await Promise.all([this.reported, network.remove(), rm(dir, { recursive: true, force: true })]);
  }

  private async runContainers(context: PodContext): Promise<boolean> {
    const policy = this.pod.spec?.restartPolicy;
    for (const container of this.initContainers) {
      if (!(await this.keepRunning(container, context, policy === 'Always' ? 'OnFailure' : policy))) return false;
    }
    const results = await Promise.all(this.containers.map((container) => this.keepRunning(container, context, policy)));
    return results.every(Boolean);
  }

  /** Runs a container as often as the restart policy asks. Returns whether it succeeded. */
  private async keepRunning(container: Container, context: PodContext, policy?: string): Promise<boolean> {
    for (; ; container.status.restartCount++) {
      const sandbox = await this.insist(container, 'CreateContainerConfigError', () =>
        sandboxFor(context, container.spec),
      );
      if (!sandbox || this.stopping) return false;
      const succeeded = (await container.run(context, sandbox).catch((error) => container.failToStart(error))) === 0;
      if (this.stopping || policy === 'Never' || (succeeded && policy === 'OnFailure')) return succeeded;
      container.status.lastState = container.status.state;
      container.wait('CrashLoopBackOff');
      await sleep(Math.min(1 + container.status.restartCount, 5) * 1000);
    }
  }

  /** Tries until it works or the pod stops, showing why it waits: a missing Secret may still come. */
  private async insist<T>(
    container: Container | undefined,
    reason: string,
    attempt: () => Promise<T>,
  ): Promise<T | undefined> {
    while (!this.stopping) {
      try {
        return await attempt();
      } catch (error) {
        container?.wait(reason, messageOf(error));
        await sleep(1000);
      }
    }
    return undefined;
  }

  /** Writes the status soon. Changes that come close together share one request. */
  private report(): void {
    if (this.reportIsQueued) return;
    this.reportIsQueued = true;
    this.reported = this.reported
      .then(async () => {
        await sleep(50);
        this.reportIsQueued = false;
        const patch = [
          { op: 'test', path: '/metadata/uid', value: this.pod.metadata?.uid },
          ...Object.entries(this.currentStatus()).map(([key, value]) => ({ op: 'add', path: `/status/${key}`, value })),
        ];
        await this.node.kube
          .call('PATCH', `${podPath(this.pod)}/status`, patch, 'application/json-patch+json')
          .catch(ignoreMissing);
      })
      .catch(this.node.log);
  }

  private currentStatus(): V1PodStatus {
    const containerStatuses = this.containers.map(({ status }) => status);
    const initContainerStatuses = this.initContainers.map(({ status }) => status);
    const started = containerStatuses.every(({ state, lastState }) => !state?.waiting || lastState);
    if (this.status.phase === 'Pending' && started) this.status.phase = 'Running';
    const ready = containerStatuses.every((status) => status.ready);
    const initialized = initContainerStatuses.every(({ state }) => state?.terminated?.exitCode === 0);
    const conditions = Object.entries({
      PodScheduled: true,
      Initialized: initialized,
      ContainersReady: ready,
      Ready: ready,
    });
    this.status.conditions = conditions.map(([type, holds]) => {
      const status = holds ? 'True' : 'False';
      const unchanged = this.status.conditions?.find((old) => old.type === type && old.status === status);
      return unchanged ?? { type, status, lastTransitionTime: new Date() };
    });
    return { ...this.status, initContainerStatuses, containerStatuses };
  }
}
