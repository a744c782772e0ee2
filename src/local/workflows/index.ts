import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { wf } from '../../../constructs/api/index.js';
import { Locks } from './locks.js';
import type { RunResult } from './model.js';
import type { RunOptions } from './options.js';
import { removeFolder } from './paths.js';
import { Run } from './run.js';

export type { Phase, RunNode, RunResult } from './model.js';
export type { Answer, Fake, FakeResult, Fakes, RunOptions, Secrets, StepCall } from './options.js';

export const DEFAULT_MAX_PROCESSES = 8;

/** Runs one Workflow to its end as local processes. A failed run is a result, not a rejection. */
export async function runWorkflow(workflow: object, options: RunOptions): Promise<RunResult> {
  const dir = resolve(options.dir ?? mkdtempSync(join(tmpdir(), 'glyphwork-run-')));
  const host = { locks: new Locks(), maxProcesses: DEFAULT_MAX_PROCESSES, claimsDir: join(dir, 'shared') };
  try {
    return await new Run({ metadata: {}, ...workflow } as wf.Workflow, host, { ...options, dir }).finished;
  } finally {
    if (!options.dir) await removeFolder(dir);
  }
}
