import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { InputError } from '../../constructs/text/input-error.js';
import { Git } from '../git/index.js';
import { type Files, isOurs, markOf, normalised } from './layout.js';
import { nearestFolder } from './nearest-folder.js';
import { inSwap, sendSignal } from './swap.js';

export async function requireCheckout(dir: string): Promise<void> {
  const { stdout } = await new Git(nearestFolder(dir)).attempt(['rev-parse', '--is-inside-work-tree']);
  if (stdout.trim() !== 'true') throw new InputError(`${dir} is not in a Git checkout, so there is nowhere to commit.`);
}

/** Our files in the folder, as the last commit has them. */
export async function committedFiles(dir: string): Promise<Files> {
  const git = new Git(dir);
  // Exits with 1 if there are none, and with 128 before the first commit.
  const { stdout } = await git.attempt(['grep', '--max-depth=0', '-lzF', '-e', markOf('').slice(2), 'HEAD', '--', '.']);
  const files = new Map<string, string>();
  for (const found of stdout.split('\0').filter(Boolean)) {
    const name = found.slice('HEAD:'.length);
    const text = normalised(Buffer.from((await git.attempt(['cat-file', 'blob', `HEAD:./${name}`])).stdout));
    if (isOurs(name, text)) files.set(name, text);
  }
  return files;
}

/** What the swap's guard needs to know if the process that commits is killed. */
interface PendingCommit {
  readonly gitPid: number;
  readonly headBefore: string;
  readonly added: readonly string[];
}

const pendingFile = (dir: string, pid: number): string => inSwap(dir, `commit-${pid}.json`);

/** Empty before the first commit. */
const headOf = async (dir: string): Promise<string> =>
  (await new Git(dir).attempt(['rev-parse', '--quiet', '--verify', 'HEAD'])).stdout.trim();

const unstage = (dir: string, names: readonly string[]): Promise<unknown> =>
  new Git(dir).attempt(['update-index', '--force-remove', '-z', '--stdin'], names.join('\0'));

/** Commits these files alone, whatever else is staged, and gives the commit's id. Call it within `withSwap`. */
export async function commitFiles(dir: string, names: readonly string[], message: string): Promise<string> {
  const known = await new Git(dir).run(['ls-files', '-z', '--', '.']);
  const inHead = await new Git(dir).attempt(['ls-tree', '-z', '--name-only', 'HEAD']);
  const tracked = new Set(`${known}${inHead.stdout}`.split('\0'));
  const added = names.filter((name) => !tracked.has(name));
  const headBefore = await headOf(dir);

  // git waits for the names on its input, so it does nothing before it is on record.
  const onSpawn = (gitPid: number): void =>
    writeFileSync(pendingFile(dir, process.pid), JSON.stringify({ gitPid, headBefore, added } satisfies PendingCommit));
  const onFiles = (files: readonly string[], ...args: string[]): Promise<string> =>
    new Git(dir, { onSpawn }).run([...args, '--pathspec-from-file=-', '--pathspec-file-nul'], files.join('\0'));
  try {
    if (added.length > 0) await onFiles(added, 'add', '--intent-to-add');
    await onFiles(names, 'commit', '--quiet', '--only', `--message=${message}`);
  } catch (error) {
    await unstage(dir, added);
    throw error;
  }
  return headOf(dir);
}

/** Stops the git that the dead process `pid` left running, and says whether it had made its commit. */
export async function abandonCommit(dir: string, pid: number): Promise<boolean> {
  if (!existsSync(pendingFile(dir, pid))) return false;
  const { gitPid, headBefore, added } = JSON.parse(readFileSync(pendingFile(dir, pid), 'utf8')) as PendingCommit;
  sendSignal(gitPid, 'SIGTERM');
  // Bounded, because an orphan that nobody reaps looks alive for ever.
  for (let looks = 0; looks < 100 && sendSignal(gitPid, 0); looks++) await setTimeout(20);
  if ((await headOf(dir)) !== headBefore) return true;
  await unstage(dir, added);
  return false;
}
