// `finally` does not run when a signal ends the process, and a clone or a copy of a key must not stay behind.
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';

const pending = new Set<() => void>();

// Newest first, so that git is stopped before its folder goes.
process.once('exit', () => [...pending].toReversed().forEach((cleanUp) => cleanUp()));

/** Runs `cleanUp` if the process exits before the returned function is called. */
export function atExit(cleanUp: () => void): () => void {
  pending.add(cleanUp);
  return () => void pending.delete(cleanUp);
}

/** A folder that only this user can read. It lasts until `remove` is called or the process exits. */
export function temporaryFolder(purpose: string): { readonly dir: string; remove(): void } {
  const dir = mkdtempSync(join(tmpdir(), `glyphwork-${purpose}-`));
  const cancel = atExit(remove);
  function remove(): void {
    cancel();
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  }
  return { dir, remove };
}

/** For a program's entry point: makes an interruption an exit, with the code that a shell would report. */
export function exitOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  }
}
