import { spawn } from 'node:child_process';
import { constants } from 'node:os';

export interface ProcessSpec {
  readonly command: readonly string[];
  readonly cwd: string;
  /** All of it: nothing is inherited. */
  readonly env: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  readonly onOutput: (text: string, stream: 'stdout' | 'stderr') => void;
}

/** How long a process has between SIGTERM and SIGKILL, and its pipes have to drain. */
const GRACE_MS = 2000;

const groups = new Set<number>();

function signalGroup(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(process.platform === 'win32' ? pid : -pid, signal);
  } catch {
    // It has ended already.
  }
}

process.on('exit', () => groups.forEach((pid) => signalGroup(pid, 'SIGKILL')));

/**
 * Runs a command and gives its exit code. As in a container, whatever it started ends with it.
 * Rejects if the command cannot start.
 */
export function runProcess({ command, cwd, env, signal, onOutput }: ProcessSpec): Promise<number> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const [file = '', ...args] = command;
    const child = spawn(file, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    child.on('error', reject);
    const { pid } = child;
    if (pid === undefined) return;
    groups.add(pid);

    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      signalGroup(pid, 'SIGTERM');
      timer = setTimeout(() => signalGroup(pid, 'SIGKILL'), GRACE_MS);
    };
    signal?.addEventListener('abort', stop, { once: true });

    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text: string) => onOutput(text, stream));
    }
    child.on('exit', () => {
      signal?.removeEventListener('abort', stop);
      clearTimeout(timer);
      signalGroup(pid, 'SIGKILL');
      groups.delete(pid);
      // A daemon that left the group may still hold the pipes.
      timer = setTimeout(() => [child.stdout, child.stderr].forEach((pipe) => pipe.destroy()), GRACE_MS);
    });
    child.on('close', (code, killedBy) => {
      clearTimeout(timer);
      resolve(code ?? 128 + (killedBy ? constants.signals[killedBy] : 0));
    });
  });
}
