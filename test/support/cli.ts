import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../constructs/text/package-path.js';

export const CLI = packagePath('lib/src/cli/main.js');

export interface RunOptions {
  readonly cwd?: string;
  /** Added to `PATH`. Nothing else is inherited, so the machine's settings cannot reach a test. */
  readonly env?: Record<string, string>;
  readonly input?: string | Buffer;
}

export interface Finished {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export function runNode(args: readonly string[], { cwd, env, input }: RunOptions = {}): Promise<Finished> {
  return new Promise((resolve) => {
    const options = { cwd, env: { PATH: process.env.PATH, ...env }, maxBuffer: 1 << 28 };
    const child = execFile(process.execPath, args, options, (_error, stdout, stderr) =>
      resolve({ code: child.exitCode, stdout, stderr }),
    );
    child.stdin?.on('error', () => {}).end(input);
  });
}

/** Runs the built `glyphwork` command. */
export const glyphwork = (args: readonly string[], options?: RunOptions): Promise<Finished> =>
  runNode([CLI, ...args], options);

/** An empty folder that is removed when the running test ends. */
export function tempDir(): string {
  const dir = mkdtempSync(join(tmpdir(), 'glyphwork-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** `npm test` needs only Node and git. A test that runs anything else is skipped where that is missing. */
export const lacks = (program: string): boolean => spawnSync(program, ['--version']).error !== undefined;
