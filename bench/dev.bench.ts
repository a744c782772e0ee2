// How long `glyphwork dev` takes to be ready on a synthesized folder, and from its first request to a finished ΔSEAL_ALL.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../constructs/text/package-path.js';
import { Dev } from '../test/support/dev.js';
import { median, report } from './report.js';

const ROUNDS = 9;

const dist = mkdtempSync(join(tmpdir(), 'glyphwork-bench-'));
const ready: number[] = [];
const sealed: number[] = [];
try {
  execFileSync(process.execPath, [packagePath('lib/src/main.js')], { env: { CDK8S_OUTDIR: dist } });
  for (let round = 0; round < ROUNDS; round++) {
    const started = performance.now();
    const dev = await Dev.start([dist]);
    try {
      const sent = performance.now();
      await dev.curl({ glyphs_csv: 'ΔSEAL_ALL' });
      const { run } = await dev.next('run');
      if (run.phase !== 'Succeeded') throw new Error(`the run ended as ${run.phase}: ${run.message}`);
      ready.push((sent - started) / 1000);
      sealed.push((performance.now() - sent) / 1000);
    } finally {
      await dev.stop();
    }
  }
} finally {
  rmSync(dist, { recursive: true, force: true });
}

const range = (times: readonly number[]): string =>
  `${Math.min(...times).toFixed(2)} to ${Math.max(...times).toFixed(2)} s`;
report('dev is ready, seconds', median(ready), { atMost: 1.5 }, range(ready));
report('first request to a finished ΔSEAL_ALL, seconds', median(sealed), { atMost: 3 }, range(sealed));
