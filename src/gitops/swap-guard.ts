// Started by `withSwap`, which ends it when the work is over. Its input closes only if that process died first.
import { rollBack } from './swap.js';

const [dir, existing, pid] = process.argv.slice(2) as [string, string, string];

process.stdin.on('close', () => rollBack(dir, existing, Number(pid))).resume();
process.stdout.on('error', () => {}).write('ready');
