/** Why this path cannot name something inside a checkout, if it cannot. */
export function pathProblem(path: string): string | undefined {
  if (path === '') return 'a path is empty.';
  let depth = 0;
  const parts = path.split(/[/\\]/).filter((part) => part !== '' && part !== '.');
  const climbs = parts.some((part) => (depth += part === '..' ? -1 : 1) < 0);
  if (climbs || /^([/\\]|[A-Za-z]:)/.test(path)) return `"${path}" leaves the checkout. Give a path inside it.`;
  return parts.some((part) => part.toLowerCase() === '.git') ? `"${path}" is inside .git.` : undefined;
}

/** The rules of `git check-ref-format --branch`. */
export function branchProblem(branch: string): string | undefined {
  const invalid = /^$|^-|^@$|[\p{Cc} ~^:?*[\\]|\.\.|@\{|(^|\/)[./]|\.lock(\/|$)|[./]$/u.test(branch);
  return invalid ? `${JSON.stringify(branch)} is not a valid branch name.` : undefined;
}

/** `OWNER/REPO`, if `repository` is that or a URL that ends in it. */
export function gitHubName(repository: string): string | undefined {
  const path = repository.replace(/^(?:(?:https?|ssh):\/\/[^/]+\/|[^/:]+:(?!\/))/, '');
  return /^([\w-]+\/(?!\.\.?$)[\w.-]+?)(?:\.git)?\/?$/.exec(path)?.[1];
}

export const isSshUrl = (repository: string): boolean => /^(ssh:\/\/|\w[^/:]+:(?![/:]))/.test(repository);

export function repositoryProblem(repository: string): string | undefined {
  const known = /^((https?|file|git):\/\/|\.{0,2}\/|[A-Za-z]:\\)/.test(repository) || isSshUrl(repository);
  // It may hold a password, so it is not quoted.
  return known || gitHubName(repository)
    ? undefined
    : 'write OWNER/REPO, a git URL, or a path that starts with ./ or /.';
}

/** Of a URL, or of `git@host:path`. Nothing for `OWNER/REPO` or a path. */
export const hostOf = (repository: string): string | undefined =>
  /^(?:\w+:\/\/|(?=[^/]*:))(?:[^/@]*@)?([^/:]+)/.exec(repository)?.[1]?.toLowerCase();

export const isKnownHosts = (text: string): boolean => /\S\s+(ssh|ecdsa|sk)-\S+\s+AAAA/.test(text);
