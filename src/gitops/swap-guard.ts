// Started by `withSwap`, which ends it when the work is over. Its input closes only if that process died first.
import { keep, rollBack } from './swap.js';

const [dir, existing, pid] = process.argv.slice(2) as [string, string, string];

async function cleanUp(): Promise<void> {
  // Loaded only now, as each run waits for this process to start.
  const { abandonCommit } = await import('./commit.js');
  const isCommitted = await abandonCommit(dir, Number(pid)).catch(() => false);
  if (isCommitted) keep(dir);
  else rollBack(dir, existing, Number(pid));
}

process.stdin.on('close', cleanUp).resume();
process.stdout.on('error', () => {}).write('ready');
