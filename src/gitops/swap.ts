// Changes several files of one folder, all or none. No file system offers that, so there is an undo record, and a
// second process that applies it if this one is killed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { packagePath } from '../../constructs/text/package-path.js';
import { nearestFolder } from './nearest-folder.js';

/** Inside the target, because a rename is atomic only within one file system. */
export const SWAP_FOLDER = '.glyphwork-swap';

/** File names with their new text, or `undefined` to remove one. Applied in this order. */
export type Edits = ReadonlyMap<string, string | undefined>;

export const inSwap = (dir: string, ...path: string[]): string => join(dir, SWAP_FOLDER, ...path);

function owner(dir: string): number | undefined {
  const file = inSwap(dir, 'pid');
  return (fs.existsSync(file) && Number(fs.readFileSync(file, 'utf8'))) || undefined;
}

/** Says whether that process exists. Signal 0 does nothing else. */
export function sendSignal(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

const release = (dir: string): void => fs.rmSync(inSwap(dir), { recursive: true, force: true });

function lock(dir: string): void {
  const other = owner(dir);
  if (other && other !== process.pid && sendSignal(other, 0)) {
    throw new Error(`process ${other} is writing to ${dir}. Wait for it, or delete ${inSwap(dir)} if it is gone.`);
  }
  // Left by a power cut. Each file in the folder is whole, and this run brings all of them up to date.
  release(dir);
  fs.mkdirSync(dir, { recursive: true });
  fs.mkdirSync(inSwap(dir));
  fs.writeFileSync(inSwap(dir, 'pid'), `${process.pid}`);
  fs.writeFileSync(inSwap(dir, '.gitignore'), '*\n');
}

function apply(dir: string, edits: Edits): void {
  for (const folder of ['next', 'previous', 'added']) fs.mkdirSync(inSwap(dir, folder));
  for (const [name, text] of edits) {
    if (text !== undefined) fs.writeFileSync(inSwap(dir, 'next', name), text, { flush: true });
    if (fs.existsSync(join(dir, name))) fs.copyFileSync(join(dir, name), inSwap(dir, 'previous', name));
    else fs.writeFileSync(inSwap(dir, 'added', name), '');
  }
  fs.writeFileSync(inSwap(dir, 'started'), '');
  for (const [name, text] of edits) {
    if (text === undefined) fs.unlinkSync(join(dir, name));
    else fs.renameSync(inSwap(dir, 'next', name), join(dir, name));
  }
}

/** Makes the new files final. */
export function keep(dir: string): void {
  fs.rmSync(inSwap(dir, 'started'), { force: true });
  release(dir);
}

/** Undoes what process `pid` left unfinished, and removes the empty folders up to `existing` that it made. */
export function rollBack(dir: string, existing: string, pid: number): void {
  if ((owner(dir) ?? pid) !== pid) return;
  if (fs.existsSync(inSwap(dir, 'started'))) {
    const waiting = new Set(fs.readdirSync(inSwap(dir, 'next')));
    for (const name of fs.readdirSync(inSwap(dir, 'previous'))) {
      if (!waiting.has(name)) fs.renameSync(inSwap(dir, 'previous', name), join(dir, name));
    }
    for (const name of fs.readdirSync(inSwap(dir, 'added'))) fs.rmSync(join(dir, name), { force: true });
  }
  release(dir);
  for (let made = dir; made !== existing; made = dirname(made)) {
    if (fs.existsSync(made) && fs.readdirSync(made).length === 0) fs.rmdirSync(made);
  }
}

/**
 * Runs `work` with the folder `dir`, an absolute path, to itself. `work` may call `write` once. If it throws, or the
 * process is killed before it returns, the folder is put back, unless Git has committed the new files by then.
 */
export async function withSwap<T>(dir: string, work: (write: (edits: Edits) => void) => Promise<T>): Promise<T> {
  const existing = nearestFolder(dir);
  // Detached, so that a signal to the whole process group misses it.
  const guard = spawn(
    process.execPath,
    [packagePath('lib/src/gitops/swap-guard.js'), dir, existing, `${process.pid}`],
    {
      detached: true,
      stdio: ['pipe', 'pipe', 'inherit'],
      windowsHide: true,
    },
  );
  const exited = once(guard, 'exit');
  await Promise.race([once(guard.stdout, 'data'), exited]);
  try {
    lock(dir);
    const result = await work((edits) => apply(dir, edits));
    keep(dir);
    return result;
  } catch (error) {
    rollBack(dir, existing, process.pid);
    throw error;
  } finally {
    guard.kill('SIGKILL');
    await exited;
  }
}
