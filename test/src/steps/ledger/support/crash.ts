import { packagePath } from '../../../../../constructs/text/package-path.js';
import { runNode } from '../../../../support/cli.js';
import type { Repository } from './repository.js';

export const POD = packagePath('lib/steps/ledger/main.mjs');

const killer = (nth: number): string => `
  import fs from 'node:fs';
  import { syncBuiltinESMExports } from 'node:module';
  const write = fs.writeFileSync;
  let left = ${nth};
  fs.writeFileSync = (file, data, ...rest) => {
    if (data.length < 2 || --left > 0) return write(file, data, ...rest);
    write(file, data.slice(0, data.length / 2));
    process.kill(process.pid, 'SIGKILL');
  };
  syncBuiltinESMExports();`;

/**
 * Runs a pod step and sends it SIGKILL halfway through its nth write. Counting up from 1 visits every state that the
 * files pass through. False if it finished first.
 */
export async function crashAtWrite(nth: number, { root, env }: Repository, step: string): Promise<boolean> {
  const preload = `data:text/javascript,${encodeURIComponent(killer(nth))}`;
  const { code, stdout, stderr } = await runNode(['--import', preload, POD, step], { cwd: root, env });
  if (code) throw new Error(stdout + stderr);
  return code === null;
}
