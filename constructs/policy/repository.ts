/** `owner/name` as GitHub allows it. The same text is valid in JavaScript, Go and jq. */
export const REPOSITORY_PATTERN = '[A-Za-z0-9][A-Za-z0-9_-]{0,38}/[A-Za-z0-9._-]{1,100}';

const REPOSITORY = new RegExp(`^${REPOSITORY_PATTERN}$`);

export const isRepository = (text: string): boolean => REPOSITORY.test(text) && !/\/\.\.?$|\.git$/.test(text);

/** Why `text` is not a repository, or nothing if it is one. */
export function repositoryProblem(text: string): string | undefined {
  if (isRepository(text)) return undefined;
  const guess = /([^/:\s]+\/[^/\s]+?)(?:\.git)?\/?$/.exec(text.trim())?.[1];
  const hint = guess !== undefined && isRepository(guess) ? ` Did you mean "${guess}"?` : '';
  return `${JSON.stringify(text)} is not a repository of the form owner/name.${hint}`;
}

/** Sorted and without repeats. GitHub ignores case, so names that differ only in case are one. */
export const distinctRepositories = (names: readonly string[]): string[] =>
  [...new Map(names.toSorted().map((name) => [name.toLowerCase(), name])).values()].toSorted();

/** Whether one of `permitted`, each `owner/name` or `owner/*`, covers the repository. GitHub ignores case. */
export function isPermitted(repository: string, permitted: readonly string[]): boolean {
  const name = repository.toLowerCase();
  const forms = [name, name.replace(/\/.*/, '/*')];
  return isRepository(repository) && permitted.some((entry) => forms.includes(entry.toLowerCase()));
}

/** Like {@link repositoryProblem}, where `owner/*` is allowed too. */
export const repositoryPatternProblem = (text: string): string | undefined =>
  isRepository(text.replace(/\/\*$/, '/any')) ? undefined : repositoryProblem(text);
