import { InputError } from '../../constructs/text/input-error.js';
import { Git } from '../git/index.js';
import { type Files, isOurs, markOf, normalised } from './layout.js';
import { nearestFolder } from './nearest-folder.js';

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

/** Commits these files alone, whatever else is staged, and gives the commit's id. */
export async function commitFiles(dir: string, names: readonly string[], message: string): Promise<string> {
  const git = new Git(dir);
  const onFiles = (files: readonly string[], ...args: string[]): Promise<string> =>
    git.run([...args, '--pathspec-from-file=-', '--pathspec-file-nul'], files.join('\0'));
  const known = await git.run(['ls-files', '-z', '--', '.']);
  const inHead = await git.attempt(['ls-tree', '-z', '--name-only', 'HEAD']);
  const tracked = new Set(`${known}${inHead.stdout}`.split('\0'));
  const added = names.filter((name) => !tracked.has(name));
  try {
    if (added.length > 0) await onFiles(added, 'add', '--intent-to-add');
    await onFiles(names, 'commit', '--quiet', '--only', `--message=${message}`);
  } catch (error) {
    await git.run(['update-index', '--force-remove', '-z', '--stdin'], added.join('\0'));
    throw error;
  }
  return git.run(['rev-parse', 'HEAD']);
}
