import { mkdirSync } from 'node:fs';
import { COMMIT, readRules, refusals } from '../../../constructs/delivery/ci-pipeline/rules.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import * as env from '../hub/environment.js';
import { Remote } from '../promote/remote.js';

/** Checks out the commit, or else the branch's newest, if the request is permitted. It can be run again. */
export async function clone(): Promise<void> {
  const [branch, wanted, dir] = [env.required('BRANCH'), env.optional('COMMIT'), env.required('CHECKOUT_DIR')];
  const problems = refusals(readRules(env.required('RULES')), branch, env.required('IMAGE'));
  if (wanted !== '' && !COMMIT.test(wanted))
    problems.push(`${JSON.stringify(wanted)} is not the whole id of a commit.`);
  if (problems.length > 0) throw new InputError(problems.join('\n'));

  mkdirSync(dir, { recursive: true });
  const remote = new Remote(env.required('REPOSITORY'), undefined, process.env, console.error, dir);
  await remote.git(['init', '--quiet']);
  await remote
    .git(['fetch', '--quiet', '--no-tags', '--depth=1', '--', remote.url, wanted || `refs/heads/${branch}`])
    .catch((error: unknown) => {
      // The remote's own hint names the variables of `glyphwork promote`.
      if (!/could not read (Username|Password)/.test(messageOf(error))) throw error;
      throw new Error(
        `${remote.url} is private or does not exist. Give the pipeline a "token" or "githubApp" that may read it.`,
      );
    });
  await remote.git(['checkout', '--quiet', '--force', '--detach', 'FETCH_HEAD']);
  const commit = await remote.git(['rev-parse', 'HEAD']);
  env.output('OUTPUT_COMMIT', commit);
  env.output('OUTPUT_BRANCH', Buffer.from(branch).toString('base64'));
  console.log(`checked out ${branch} of ${remote.url} at ${commit}`);
}
