import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../../../constructs/text/package-path.js';
import { runNode } from '../../../support/cli.js';

/** Runs the example app as `cdk8s synth` does, and returns the folder of its output. */
export async function synthesize(settings: Record<string, string>, root = packagePath('.')): Promise<string> {
  const dist = mkdtempSync(join(tmpdir(), 'dist-'));
  const { code, stderr } = await runNode(['lib/src/main.js'], { cwd: root, env: { ...settings, CDK8S_OUTDIR: dist } });
  if (code !== 0) throw new Error(`The example app failed:\n${stderr}`);
  return dist;
}
