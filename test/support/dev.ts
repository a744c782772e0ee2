// Starts the built `glyphwork dev` on free ports, and talks to it as a user's tools would.
import { spawn, type ChildProcess } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packagePath } from '../../constructs/text/package-path.js';
import type { DashboardState, Dispatch, EventRecord, RunDetail } from '../../src/local/dashboard/model.js';
import { githubHeaders } from '../../src/local/events/requests.js';
import type { Ready } from '../../src/local/server/dev-server.js';

interface Lines {
  ready: Ready;
  problem: { text: string };
  note: { text: string };
  event: { event: EventRecord };
  request: { request: Dispatch };
  log: { run: string; path: string; text: string };
  run: { run: RunDetail; outputs: string };
}

/** Whether a process runs. One that has ended and that nobody has waited for does not. */
export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export class Dev {
  /** Its home and temporary folder. */
  readonly home = mkdtempSync(join(tmpdir(), 'glyphwork-'));
  readonly child: ChildProcess;
  ready!: Ready;
  private readonly unread: { type: string }[] = [];
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly closed: Promise<unknown>;
  private ended = false;
  private errors = '';

  private constructor(args: readonly string[], cwd: string | undefined, env: object) {
    const child = spawn(
      process.execPath,
      [packagePath('lib/src/cli/main.js'), 'dev', '--json', '--port', '0', ...args],
      {
        cwd: cwd ?? this.home,
        env: { PATH: process.env.PATH, HOME: this.home, TMPDIR: this.home, ...env },
      },
    );
    this.child = child;
    child.stderr.on('data', (text) => (this.errors += text));
    createInterface(child.stdout).on('line', (line) => {
      this.unread.push(JSON.parse(line) as { type: string });
      this.changes.emit('change');
    });
    this.closed = once(child, 'close').then(() => {
      this.ended = true;
      this.changes.emit('change');
    });
  }

  static async start(
    args: readonly string[] = [],
    { cwd, env = {} }: { cwd?: string; env?: object } = {},
  ): Promise<Dev> {
    const dev = new Dev(args, cwd, env);
    dev.ready = await dev.next('ready');
    return dev;
  }

  /** Takes the first line of this type that has been or will be printed. */
  async next<K extends keyof Lines>(type: K, matches: (line: Lines[K]) => boolean = () => true): Promise<Lines[K]> {
    for (;;) {
      const index = this.unread.findIndex((line) => line.type === type && matches(line as unknown as Lines[K]));
      if (index >= 0) return this.unread.splice(index, 1)[0] as unknown as Lines[K];
      if (this.ended) throw new Error(`dev ended with ${this.child.exitCode}: ${this.errors}`);
      await once(this.changes, 'change');
    }
  }

  /** The dashboard's address, without the token. */
  get url(): string {
    return new URL(this.ready.dashboard).origin;
  }

  endpoint(type: 'github' | 'webhook'): string {
    return this.ready.endpoints.find((each) => each.type === type)?.url ?? '';
  }

  post(url: string, body: unknown, token = this.ready.token): Promise<Response> {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    return fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
  }

  curl(body: object, token?: string): Promise<Response> {
    return this.post(this.endpoint('webhook'), body, token);
  }

  github(
    { type, payload }: { type: string; payload: unknown },
    delivery?: string,
    secret = this.ready.token,
  ): Promise<Response> {
    const body = JSON.stringify(payload);
    return fetch(this.endpoint('github'), {
      method: 'POST',
      headers: githubHeaders(type, body, secret, delivery),
      body,
    });
  }

  async state(): Promise<DashboardState> {
    return (await (await fetch(`${this.url}/api/state`)).json()) as DashboardState;
  }

  /** Ctrl-C. Gives the exit code. */
  async interrupt(): Promise<number | null> {
    this.child.kill('SIGINT');
    await this.closed;
    return this.child.exitCode;
  }

  async stop(): Promise<void> {
    await this.interrupt();
    rmSync(this.home, { recursive: true, force: true });
  }
}
