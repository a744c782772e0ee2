import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { STEP_SUMMARY } from '../../../constructs/policy/hub-config.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import type { Git } from '../../git/index.js';
import * as env from './environment.js';
import { COMMIT_FILE } from './plan.js';
import { initRemote } from './remote.js';

async function fetchCommit(git: Git, revision: string): Promise<string> {
  const valid = !/^[-+]|\0/.test(revision) && (await git.attempt(['check-ref-format', '--allow-onelevel', revision]));
  if (!valid || valid.code !== 0) throw new InputError(`${JSON.stringify(revision)} is not a git ref or commit.`);
  await git.run(['fetch', '--quiet', '--depth=1', '--no-tags', '--', 'origin', revision]);
  return git.run(['rev-parse', 'FETCH_HEAD^{commit}']);
}

/** A branch can move between two glyphs' checkouts. The first to resolve it decides for the whole run. */
function agreeOn(commit: string, glyph: string): string {
  const own = `${COMMIT_FILE}.${glyph}`;
  env.writeCreating(own, commit);
  try {
    linkSync(own, COMMIT_FILE);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(own);
  }
  return readFileSync(COMMIT_FILE, 'utf8');
}

async function checkOutInto(dir: string, repository: string): Promise<string> {
  const git = await initRemote(dir, repository, { config: { 'core.autocrlf': 'false' } });
  const fetched = await fetchCommit(git, env.optional('GITHUB_SHA') || env.base64('REF_BASE64') || 'HEAD');
  const commit = agreeOn(fetched, dir);
  if (commit !== fetched) await fetchCommit(git, commit);
  await git.run(['checkout', '--quiet', '--detach', commit]);
  return commit;
}

/** Checks the event's commit out into a glyph's own folder of the workspace. */
export async function checkout(): Promise<void> {
  const repository = env.repository();
  const dir = env.required('CHECKOUT_DIR');
  if (!/^[a-z0-9-]+$/.test(dir)) throw new InputError('CHECKOUT_DIR must be a plain name such as seal-all.');
  // Only what an earlier attempt left is cleared.
  const attempt = `${COMMIT_FILE}.${dir}.started`;
  if (existsSync(attempt)) rmSync(dir, { recursive: true, force: true });
  mkdirSync(dir, { recursive: true });
  if (readdirSync(dir).length > 0) throw new InputError(`${join(process.cwd(), dir)} is not empty.`);
  env.writeCreating(attempt, '');

  const commit = await checkOutInto(dir, repository).catch((error: unknown) => {
    env.writeCreating(join(dir, STEP_SUMMARY), `the checkout failed: ${messageOf(error)}`);
    throw error;
  });
  env.output('OUTPUT_COMMIT', commit);
  console.log(`checked out ${repository} at ${commit}`);
}
