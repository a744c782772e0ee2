// How long `glyphwork --help` takes, against Node doing nothing.
import { execFileSync } from 'node:child_process';
import { packagePath } from '../constructs/text/package-path.js';
import { median, report } from './report.js';

const ROUNDS = 41;

function time(...args: string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, args, { stdio: 'ignore' });
  return performance.now() - start;
}

// In turns, so that a busy moment slows both alike.
const rounds = Array.from({ length: ROUNDS }, () => ({
  node: time('-e', '0'),
  help: time(packagePath('lib/src/cli/main.js'), '--help'),
}));
const node = median(rounds.map((round) => round.node));
const help = median(rounds.map((round) => round.help));

report('glyphwork --help / node -e 0', help / node, { atMost: 2 }, `${help.toFixed(0)} ms / ${node.toFixed(0)} ms`);
