// The three ways in which staged edits reach their place: a folder, a push, a pull request.
import { posix } from 'node:path';
import { InputError } from '../../../constructs/text/input-error.js';
import { Git, type Identity, retryLostRace } from '../../git/index.js';
import type { Env } from '../../github/index.js';
import type { Changes } from './changes.js';
import type { Job } from './plan.js';
import { PullRequest, type Waiting } from './pull-request.js';
import type { Remote } from './remote.js';
import type { Outcome } from './result.js';

export const DEFAULT_IDENTITY: Identity = { name: 'glyphwork', email: 'glyphwork@localhost' };

export const outcomeOf = (job: Job, changes: Changes, status: Outcome['status']): Outcome => ({
  environments: job.environments.map(({ name }) => name).filter(Boolean),
  status: changes.paths.length > 0 ? status : 'unchanged',
  files: changes.paths,
  diff: changes.diff(),
});

/** Writes the files and commits only them. If the commit fails, they are put back. */
export async function commitInFolder(
  job: Job,
  changes: Changes,
  committer: Partial<Identity>,
  env: Env,
  warn: (line: string) => void,
): Promise<Outcome> {
  const { paths, settled, root } = changes;
  if (settled.length > 0) {
    // An earlier run may have edited them without a commit, but what differs may as well be the user's own work.
    const list = ['diff', '--name-only', '--relative', '-z', 'HEAD', '--', ...settled];
    const { code, stdout } = await new Git(root, { env }).attempt(list);
    for (const path of code === 0 ? stdout.split('\0').filter(Boolean) : []) {
      warn(`${path} has the new value already, and changes that are not committed. Commit or undo them.`);
    }
  }
  if (paths.length === 0) return outcomeOf(job, changes, 'unchanged');
  const setting = async (key: keyof Identity): Promise<string> =>
    committer[key] ||
    env[`GIT_COMMITTER_${key.toUpperCase()}`] ||
    (await new Git(root, { env }).attempt(['config', `user.${key}`])).stdout.trim() ||
    DEFAULT_IDENTITY[key];
  const git = new Git(root, { env, identity: { name: await setting('name'), email: await setting('email') } });
  const tracked = (await git.run(['ls-files', '-z', '--', ...paths])).split('\0');
  const added = paths.filter((path) => !tracked.includes(path));
  changes.write();
  try {
    if (added.length > 0) await git.run(['add', '--intent-to-add', '--', ...added]);
    // The edit may only have undone a change that was never committed.
    if ((await git.attempt(['diff', '--quiet', 'HEAD', '--', ...paths])).code === 0)
      return outcomeOf(job, changes, 'written');
    await git.run(['commit', '--quiet', '--cleanup=whitespace', '--file=-', '--only', '--', ...paths], job.message);
  } catch (error) {
    if (added.length > 0) await git.attempt(['rm', '--cached', '--ignore-unmatch', '--', ...added]);
    changes.restore();
    throw error;
  }
  return { ...outcomeOf(job, changes, 'committed'), commit: await git.run(['rev-parse', 'HEAD']) };
}

export interface Delivery {
  readonly remote: Remote;
  readonly job: Job;
  readonly branch: string;
  /** Stages the job on the branch as it is now. */
  readonly stage: () => Promise<Changes>;
}

function commit({ remote, job }: Delivery, changes: Changes): Promise<string> {
  changes.write();
  return remote.commit(
    changes.paths.map((path) => posix.join(changes.root, path)),
    job.message,
  );
}

/** After a lost race the edit is made anew on the winner's files, so there is never a conflict. */
export const push = (delivery: Delivery): Promise<Outcome> =>
  retryLostRace(async () => {
    const { remote, job, branch, stage } = delivery;
    const changes = await stage();
    const outcome = { ...outcomeOf(job, changes, 'pushed'), branch };
    if (outcome.status === 'unchanged') return outcome;
    const sha = await commit(delivery, changes);
    await remote.push(branch);
    return { ...outcome, commit: sha };
  });

/** Pushes HEAD to the branch. An open pull request with the same change is left alone, to keep its checks and reviews. */
async function publish(remote: Remote, head: string, sha: string, isOpen: boolean): Promise<string> {
  const old = await remote.head(head);
  if (old && isOpen) {
    const change = (revision: string): Promise<string> => remote.git(['diff-tree', '-r', '--no-commit-id', revision]);
    const ours = await change(sha);
    await remote.fetch(head, 2);
    if (ours === (await change('FETCH_HEAD'))) return remote.git(['rev-parse', 'FETCH_HEAD']);
  }
  await remote.push(head, `--force-with-lease=refs/heads/${head}:${old ?? ''}`);
  return sha;
}

export function pullRequestFor({ remote, branch }: Delivery, head: string): PullRequest {
  if (!remote.github) {
    throw new InputError(
      `a pull request on ${remote.url} needs GH_TOKEN or a GitHub App, for the host in GITHUB_SERVER_URL.`,
    );
  }
  return new PullRequest(remote.github.client, remote.github.repository, { head, base: branch });
}

export async function propose(
  delivery: Delivery,
  settings: NonNullable<Job['pullRequest']>,
  waiting: Waiting,
  tell: { readonly log: (line: string) => void; readonly warn: (line: string) => void },
): Promise<Outcome> {
  const { remote, job, branch, stage } = delivery;
  const pullRequest = pullRequestFor(delivery, settings.branch);
  const outcome = await retryLostRace(async (): Promise<Outcome> => {
    const changes = await stage();
    const staged = { ...outcomeOf(job, changes, 'proposed'), branch };
    if (staged.status === 'unchanged') return staged;
    const isOpen = (await pullRequest.find()) !== undefined;
    return { ...staged, commit: await publish(remote, settings.branch, await commit(delivery, changes), isOpen) };
  });
  if (!outcome.commit) {
    const stale = await pullRequest.find();
    if (stale) tell.warn(`${branch} has this version, but ${stale.html_url} is still open and would replace it.`);
    return outcome;
  }
  const title = [...(settings.title ?? job.message.split('\n', 1).join(''))].slice(0, 256).join('');
  const body = settings.body ?? `This promotion changes:\n\n${outcome.files.map((file) => `- \`${file}\``).join('\n')}`;
  const pull = await pullRequest.open(title, body);
  if (!settings.autoMerge) return { ...outcome, pullRequest: pull.html_url };
  tell.log(`waiting for the checks of ${pull.html_url}`);
  const merged = await pullRequest.mergeWhenChecked(pull, outcome.commit, settings, waiting, () =>
    remote.head(settings.branch),
  );
  return { ...outcome, status: 'merged', commit: merged, pullRequest: pull.html_url };
}
