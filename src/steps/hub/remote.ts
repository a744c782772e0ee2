import { Git, type GitOptions } from '../../git/index.js';
import { cloneUrl, GitHub } from '../../github/index.js';

/** Makes `dir` an empty git repository whose `origin` is the GitHub repository. The token stays out of its files. */
export async function initRemote(dir: string, repository: string, options: GitOptions = {}): Promise<Git> {
  const url = cloneUrl(repository);
  const token = await GitHub.ifConfigured()?.token(repository);
  const git = new Git(dir, { ...options, http: token === undefined ? undefined : { url, token } });
  await git.run(['init', '--quiet']);
  await git.run(['remote', 'add', '--', 'origin', url]);
  return git;
}
