import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { type Git, retryLostRace } from '../../git/index.js';
import { initRemote } from './remote.js';

export interface Results {
  readonly repository: string;
  readonly branch: string;
  /** Where in the branch this run's files go. No other run has this folder. */
  readonly folder: string;
  /** Paths in the workspace. They keep these paths below `folder`. */
  readonly files: readonly string[];
}

const IDENTITY = { name: 'glyphwork', email: 'glyphwork@localhost' };

const quoted = (path: string): string =>
  `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`;

/** Stores the files' exact bytes: no attribute of the repository may convert what was sealed. */
async function writeTree(git: Git, files: readonly string[]): Promise<string> {
  const paths = files.map((file) => `${quoted(resolve(file))}\n`).join('');
  const blobs = (await git.run(['hash-object', '-w', '--no-filters', '--stdin-paths'], paths)).split('\n');
  await git.run(
    ['update-index', '-z', '--index-info'],
    files.map((file, i) => `100644 ${blobs[i]}\t${file}\0`).join(''),
  );
  return git.run(['write-tree']);
}

/** A copy of `tree` with `entry` at `path`. Only the trees on the way are read, however many runs the branch holds. */
async function graft(git: Git, tree: string | undefined, path: readonly string[], entry: string): Promise<string> {
  const [name = '', ...rest] = path;
  const lines = tree === undefined ? [] : (await git.run(['ls-tree', '-z', tree])).split('\0').filter(Boolean);
  const old = lines.find((line) => line.endsWith(`\t${name}`));
  const below = /^\d+ tree (\w+)/.exec(old ?? '')?.[1];
  const value = rest.length === 0 ? entry : `040000 tree ${await graft(git, below, rest, entry)}`;
  const entries = [...lines.filter((line) => line !== old), `${value}\t${name}`];
  return git.run(['mktree', '-z', '--missing'], `${entries.join('\0')}\0`);
}

async function fetchTip(git: Git, ref: string): Promise<string | undefined> {
  if ((await git.run(['ls-remote', 'origin', ref])) === '') return undefined;
  await git.run(['fetch', '--quiet', '--depth=1', '--no-tags', '--filter=blob:none', 'origin', ref]);
  return git.run(['rev-parse', 'FETCH_HEAD']);
}

/** Commits a run's files to the results branch, which shares no history with the code. */
export async function commitResults({ repository, branch, folder, files }: Results): Promise<void> {
  const dir = mkdtempSync(join(tmpdir(), 'results-'));
  try {
    // The repository is new, and so is free of any hook or setting that a glyph left in its checkout.
    const git = await initRemote(dir, repository, { identity: IDENTITY, config: { 'commit.gpgSign': 'false' } });
    const run = await writeTree(git, files);
    const attributes = await git.run(['hash-object', '-w', '--stdin'], '* -text\n');
    const ref = `refs/heads/${branch}`;
    await retryLostRace(async () => {
      const tip = await fetchTip(git, ref);
      // A branch that somebody else made keeps its own attributes.
      const has = tip !== undefined && (await git.run(['ls-tree', tip, '.gitattributes'])) !== '';
      const base = has ? tip : await graft(git, tip, ['.gitattributes'], `100644 blob ${attributes}`);
      const tree = await graft(git, base, folder.split('/'), `040000 tree ${run}`);
      if (tip !== undefined && tree === (await git.run(['rev-parse', `${tip}^{tree}`]))) return;
      const parents = tip === undefined ? [] : ['-p', tip];
      const commit = await git.run(['commit-tree', ...parents, '-m', `Keep ${folder} [skip ci]`, tree]);
      await git.run(['push', '--quiet', '--no-thin', 'origin', `${commit}:${ref}`]);
    });
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

/** A Workflow must stay under 1 MiB, and its status holds this in base64 four times: for each attempt and their task. */
const RESCUE_LIMIT = 96 * 1024;

/** The files as the base64 of a `.tar.gz` that fits an output parameter, or nothing if they are too large. */
export function rescue(files: readonly string[]): string | undefined {
  if (files.length === 0) return undefined;
  const input = files.map((file) => `./${file}\0`).join('');
  try {
    return execFileSync('tar', ['-czf', '-', '--null', '-T', '-'], { input, maxBuffer: RESCUE_LIMIT }).toString(
      'base64',
    );
  } catch {
    return undefined;
  }
}
