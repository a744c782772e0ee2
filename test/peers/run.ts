// Builds the ledger's peers if need be, and tests against them where nothing can reach another machine.
import { execFileSync } from 'node:child_process';
import { packagePath } from '../../constructs/text/package-path.js';
import type { ProgramName } from '../argo/programs.js';
import { runIsolated } from '../support/netns/index.js';

const PEERS: ProgramName[] = ['ipfs', 'rekor-v2', 'cosign', 'rekor-v1', 'trillian-log-server', 'trillian-log-signer'];

execFileSync(process.execPath, [...process.execArgv, packagePath('test/argo/build.ts'), ...PEERS], {
  stdio: 'inherit',
});

const vitest = [process.execPath, packagePath('node_modules/vitest/vitest.mjs'), 'run', '--project', 'peers'];
process.exitCode = await runIsolated([...vitest, ...process.argv.slice(2)]);
