import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { packagePath } from '../../../constructs/text/package-path.js';

it('the compiler accepts what is right in types.ts, and refuses each mistake', () => {
  const project = packagePath('test/constructs/workflows/tsconfig.types.json');
  const tsc = packagePath('node_modules/typescript/bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [tsc, '--project', project], { encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
