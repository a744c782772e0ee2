import { spawn } from 'node:child_process';
import { once } from 'node:events';

const MARK = 'GLYPHWORK_NETNS';

/** Whether this process runs under `runIsolated`. Check it before starting a program that binds all interfaces. */
export const isIsolated = (): boolean => process.env[MARK] === '1';

// The shell stays as process 1 to reap orphans; when it ends, the kernel ends everything else in the namespace.
const INIT = 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && "$@"; exit $?';

/**
 * Runs a command in new mount, network and PID namespaces, with loopback up and no route out, and returns its exit
 * code. Nothing that it starts outlives it, or this process. Without root it also needs a user namespace.
 * `onSpawn` is told the process through which the namespaces can be entered.
 */
export async function runIsolated(
  command: readonly string[],
  env: NodeJS.ProcessEnv = {},
  onSpawn?: (pid: number) => void,
): Promise<number> {
  const user = process.getuid?.() === 0 ? [] : ['--map-root-user'];
  const unshare = ['unshare', ...user, '--mount', '--net', '--pid', '--fork', '--kill-child', '--mount-proc'];
  const child = spawn('setpriv', ['--pdeathsig=KILL', ...unshare, 'sh', '-c', INIT, 'sh', ...command], {
    stdio: 'inherit',
    env: { ...process.env, ...env, [MARK]: '1' },
  });
  if (child.pid) onSpawn?.(child.pid);
  const stop = (): void => void child.kill('SIGKILL');
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    const [code] = await once(child, 'exit');
    return typeof code === 'number' ? code : 1;
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}

/** The command line that started this script, loaders included: `runIsolated(thisScript())` runs it again inside. */
export const thisScript = (): string[] => [process.execPath, ...process.execArgv, ...process.argv.slice(1)];
