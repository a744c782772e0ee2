import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { V1Container, V1ContainerStatus } from '@kubernetes/client-node';
import { messageOf } from '../../../../constructs/text/input-error.js';
import { podLogs } from '../harness/layout.js';
import { passes } from './probes.js';
import type { PodContext, Sandbox } from './sandbox.js';

const NSENTER = '/usr/bin/nsenter';

/** One container of a pod: runs its process, and keeps its status. */
export class Container {
  readonly status: V1ContainerStatus;
  private running?: { readonly sandbox: Sandbox; readonly pid: Promise<number | undefined> };

  constructor(
    readonly spec: V1Container,
    private readonly changed: () => void,
  ) {
    const state = { waiting: { reason: 'PodInitializing' } };
    this.status = { name: spec.name, image: spec.image ?? '', imageID: '', ready: false, restartCount: 0, state };
  }

  wait(reason: string, message?: string): void {
    this.update({ state: { waiting: { reason, message } } });
  }

  /** Such as for an argument or a variable that is too long for Linux. Returns the exit code. */
  failToStart(error: unknown): number {
    this.update({ state: { terminated: { exitCode: 128, reason: 'StartError', message: messageOf(error) } } });
    return 128;
  }

  /** Runs the process once, and returns its exit code. */
  async run({ pod, network }: PodContext, sandbox: Sandbox): Promise<number> {
    const logs = podLogs(pod.metadata?.namespace ?? '', pod.metadata?.name ?? '');
    mkdirSync(logs, { recursive: true });
    const log = openSync(`${logs}/${this.spec.name}.log`, 'a');
    const args = [...sandbox.enter, ...sandbox.becomeUser, '--', ...sandbox.command];
    const child = spawn(NSENTER, args, { env: sandbox.env, stdio: ['ignore', log, log, 'pipe'] });
    closeSync(log);
    const pid = text(child.stdio[3] as Readable).then(
      (info) => Number(/"child-pid": (\d+)/.exec(info)?.[1]) || undefined,
    );
    this.running = { sandbox, pid };
    const startedAt = new Date();
    this.update({ state: { running: { startedAt } }, started: true, ready: !this.spec.readinessProbe });
    void this.probe(network.address);

    const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    this.running = undefined;
    const exitCode = code ?? 128 + constants.signals[signal];
    const message = readFileSync(sandbox.terminationLog, 'utf8').slice(-4096);
    const terminated = {
      exitCode,
      reason: exitCode ? 'Error' : 'Completed',
      message,
      startedAt,
      finishedAt: new Date(),
    };
    this.update({ state: { terminated }, started: false, ready: false });
    return exitCode;
  }

  /** Signals the container's process 1. */
  async signal(signal: NodeJS.Signals): Promise<void> {
    const pid = await this.running?.pid;
    try {
      if (pid) process.kill(pid, signal);
    } catch {
      // It ended by itself meanwhile.
    }
  }

  /** Runs a command in the container's namespaces, as its user, and returns its exit code. */
  async exec(command: readonly string[]): Promise<number> {
    const { running } = this;
    const pid = await running?.pid;
    if (!running || !pid) return 1;
    const enter = [`--target=${pid}`, '--mount', '--pid', '--net', '--root', '--wd'];
    const { becomeUser, env } = running.sandbox;
    const [code] = await once(
      spawn(NSENTER, [...enter, ...becomeUser, '--', ...command], { env, stdio: 'ignore' }),
      'exit',
    );
    return typeof code === 'number' ? code : 1;
  }

  /** Asks often until the container is ready, whatever its initial delay: tests wait for this. */
  private async probe(address: string): Promise<void> {
    const { running, spec } = this;
    const { readinessProbe: probe } = spec;
    for (let failures = 0; probe && this.running === running;) {
      const passed = await passes(probe, { spec, address, exec: (command) => this.exec(command) });
      failures = passed ? 0 : failures + 1;
      const ready = passed || (this.status.ready && failures < (probe.failureThreshold ?? 3));
      if (this.running === running && ready !== this.status.ready) this.update({ ready });
      await sleep(ready ? (probe.periodSeconds ?? 10) * 1000 : 300);
    }
  }

  private update(change: Partial<V1ContainerStatus>): void {
    Object.assign(this.status, change);
    this.changed();
  }
}
