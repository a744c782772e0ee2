import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isIsolated } from '../support/netns/index.js';

export interface PeerOptions {
  /** The address to listen on. */
  readonly host?: string;
  /** By default, a free one. */
  readonly port?: number;
  /** Where its data goes. By default, a folder that `stop` removes. */
  readonly dir?: string;
}

// Below the kernel's own range, and apart for each test worker, so that nothing takes a port before its program does.
let nextPort = 20_000 + 500 * Number(process.env.VITEST_POOL_ID ?? 0);

export async function freePort(host = '127.0.0.1'): Promise<number> {
  const port = nextPort++;
  const server = createServer().listen(port, host);
  try {
    await once(server, 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return freePort(host);
    throw error;
  }
  await once(server.close(), 'close');
  return port;
}

export const answers = (url: string, init?: RequestInit) => async (): Promise<boolean> => (await fetch(url, init)).ok;

/** The processes and the data folder of one peer. */
export class Daemons {
  readonly dir: string;
  private readonly cleanups: (() => unknown)[] = [];

  constructor(dir?: string) {
    // Some of these programs listen on every interface.
    if (!isIsolated()) throw new Error('The peers run only in a network namespace. Use: npm run test:peers');
    this.dir = dir ?? mkdtempSync(join(tmpdir(), 'glyphwork-peer-'));
    mkdirSync(this.dir, { recursive: true });
    if (!dir) this.onStop(() => rmSync(this.dir, { recursive: true, force: true }));
  }

  onStop(cleanup: () => unknown): void {
    this.cleanups.unshift(cleanup);
  }

  /** Starts a program and waits until `ready`. If it ends first, the error holds its output. */
  async start(command: readonly string[], ready: () => Promise<boolean>, env = {}): Promise<void> {
    const [file = '', ...args] = command;
    const child = spawn(file, args, { env: { PATH: process.env.PATH, HOME: this.dir, ...env }, cwd: this.dir });
    let output = '';
    let ended = false;
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (data) => (output = (output + data).slice(-4000)));
    child.on('error', (error) => (output += error.message));
    const closed = new Promise((resolve) => child.on('close', resolve)).then(() => (ended = true));
    this.onStop(() => (child.kill('SIGKILL'), closed));
    const deadline = Date.now() + 150_000;
    while (!(await ready().catch(() => false))) {
      if (ended || Date.now() > deadline) {
        await this.stop();
        throw new Error(`${file} did not start:\n${output}`);
      }
      await sleep(100);
    }
  }

  readonly stop = async (): Promise<void> => {
    for (const cleanup of this.cleanups.splice(0)) await cleanup();
  };
}
