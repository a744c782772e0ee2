import { parseMappings } from './mappings.js';
import { branchProblem, gitHubName, pathProblem, repositoryProblem } from './names.js';
import { Fields, Problems } from './problems.js';
import { compileRegex, expandGroups, patternText } from './regex.js';
import type { PromotionEdit, PromotionEnvironment, PromotionPullRequest, PromotionRules } from './rules.js';
import { renderTemplate, TEMPLATE_VARIABLES } from './template.js';
import { IMAGE } from './version.js';
import { parseYamlPath } from './yaml-path.js';

const GROUPS = ['tag', 'digest', 'image', 'version', 'branch'];

const EDIT_KEYS = {
  yaml: ['file', 'yaml', 'document', 'write'],
  regex: ['file', 'regex', 'prefix'],
  kustomize: ['kustomize', 'image', 'newName'],
  mappings: ['mappings', 'regexes', 'variables', 'updatedFileSuffix'],
};

const matching = (pattern: RegExp, what: string) => (text: string) => pattern.test(text) || `"${text}" is not ${what}.`;
const nameCheck = matching(/^[^\p{Cc},{}]+$/u, 'a name on one line, without commas or braces');
const imageCheck = matching(new RegExp(`^${IMAGE}$`), 'the name of an image, without tag or digest');
// In a manifest, the name may be a placeholder such as IMAGE_NAME.
const placeholderCheck = (text: string): unknown => /^[\w./-]+$/.test(text) || imageCheck(text);

export function regexProblem(source: string, prefix: string | undefined): string | undefined {
  const { groupNames, groupCount } = compileRegex(source);
  if (prefix === undefined) {
    const usable = groupNames.length > 0 && groupNames.every((name) => GROUPS.includes(name));
    return usable
      ? undefined
      : `mark what changes with a group such as (?<tag>…). The names are: ${GROUPS.join(', ')}.`;
  }
  let missing: string | undefined;
  expandGroups(prefix, (name) => (groupNames.includes(name) || Number(name) <= groupCount ? '' : (missing ??= name)));
  return missing && `"${prefix}" refers to the group "${missing}", which the regex lacks. Write groups as \${1}.`;
}

function readEdit(value: unknown, where: string, problems: Problems): PromotionEdit[] {
  const kind = Object.keys(Object(value) as object).find((key) => Object.hasOwn(EDIT_KEYS, key));
  if (!kind) {
    problems.add(where, `an edit needs one of the keys ${Object.keys(EDIT_KEYS).join(', ')}.`);
    return [];
  }
  const fields = new Fields(value, where, problems, EDIT_KEYS[kind as keyof typeof EDIT_KEYS]);
  if (kind === 'kustomize') {
    const newName = fields.text('newName', (text) => text === '*' || imageCheck(text));
    return [
      { kustomize: fields.required(kind, pathProblem), image: fields.required('image', placeholderCheck), newName },
    ];
  }
  if (kind === 'mappings') {
    const edit = {
      mappings: fields.required(kind),
      regexes: fields.texts('regexes') ?? {},
      variables: fields.texts('variables'),
      updatedFileSuffix: fields.text('updatedFileSuffix', matching(/^[^/\\]+$/, 'the end of a file name')),
    };
    problems.attempt(where, () => parseMappings(edit));
    return [edit];
  }
  const file = fields.required('file', pathProblem);
  if (kind === 'regex') {
    // An empty prefix is not an absent one: it replaces the whole match.
    const prefix = (value as { prefix?: unknown }).prefix === '' ? '' : fields.text('prefix');
    return [{ file, regex: fields.required(kind, (source) => regexProblem(source, prefix)), prefix }];
  }
  const document = fields.texts('document');
  for (const path of Object.keys(document ?? {})) problems.attempt(fields.at('document'), () => parseYamlPath(path));
  const write = fields.oneOf('write', ['tag', 'digest', 'image', 'reference', 'version']);
  return [{ file, yaml: fields.required(kind, parseYamlPath), document, write }];
}

function readPullRequest(environment: Fields): PromotionPullRequest | undefined {
  if (typeof environment.raw('pullRequest') !== 'object') return environment.flag('pullRequest') ? {} : undefined;
  const known = ['branch', 'title', 'body', 'autoMerge', 'mergeMethod', 'allowNoChecks'];
  const fields = environment.object('pullRequest', known);
  return {
    branch: fields.text('branch', branchProblem),
    title: fields.text('title'),
    body: fields.text('body'),
    autoMerge: fields.flag('autoMerge'),
    mergeMethod: fields.oneOf('mergeMethod', ['squash', 'merge', 'rebase']),
    allowNoChecks: fields.flag('allowNoChecks'),
  };
}

export const applicationCheck = matching(/^([a-z0-9-]+\/)?[a-z0-9][a-z0-9.-]*$/, 'the name of an Argo CD application');

function readEnvironment(value: unknown, where: string, problems: Problems): PromotionEnvironment {
  const known = ['name', 'tags', 'sourceBranches', 'images', 'edits', 'branch', 'pullRequest', 'refresh'];
  const fields = new Fields(value, where, problems, known);
  const refresh = fields.list('refresh', (name, at) =>
    new Fields({ name }, at, problems).required('name', applicationCheck),
  );
  return {
    name: fields.required('name', nameCheck),
    tags: fields.text('tags', compileRegex),
    sourceBranches: fields.text('sourceBranches', compileRegex),
    images: fields.text('images', compileRegex),
    edits: fields.list('edits', (edit, at) => readEdit(edit, at, problems), true).flat(),
    branch: fields.text('branch', branchProblem),
    pullRequest: readPullRequest(fields),
    refresh: refresh.length > 0 ? refresh : undefined,
  };
}

/** The pull request of an environment, if it has one, with its branch. */
export function pullRequestOf(
  rules: Pick<PromotionRules, 'app'>,
  { name, pullRequest }: PromotionEnvironment,
): (PromotionPullRequest & { branch: string }) | undefined {
  if (!pullRequest) return undefined;
  const settings = pullRequest === true ? {} : pullRequest;
  return { ...settings, branch: settings.branch ?? `promote/${rules.app}/${name}` };
}

/** The variables that the mappings of these environments declare. */
export const declaredVariables = (environments: readonly PromotionEnvironment[]): Record<string, string> =>
  Object.fromEntries(
    environments.flatMap(({ edits }) =>
      edits.flatMap((edit) => ('mappings' in edit ? Object.entries(edit.variables ?? {}) : [])),
    ),
  );

function checkAcross(rules: PromotionRules, problems: Problems): void {
  const { environments, repository, commitTemplate } = rules;
  const heads = environments.map((environment) => pullRequestOf(rules, environment)?.branch);
  for (const [index, { name, pullRequest }] of environments.entries()) {
    const where = `environments[${index}]`;
    const head = heads[index];
    if (environments.findIndex((other) => other.name === name) < index) problems.add(where, `"${name}" appears twice.`);
    else if (head && heads.indexOf(head) < index) problems.add(where, `another pull request uses the branch ${head}.`);
    if (typeof pullRequest === 'object' && !pullRequest.branch && !rules.app) {
      problems.add(where, 'a pull request needs "app" or a branch of its own, so that two apps never share one.');
    }
    const invalid = head && branchProblem(head);
    if (invalid) problems.add(where, invalid);
    if (head && environments.some((other) => (other.branch ?? rules.branch) === head)) {
      problems.add(
        where,
        `its pull request would overwrite ${head}, which is promoted to. Give it a branch of its own.`,
      );
    }
    if (head && repository && !gitHubName(repository))
      problems.add(where, 'a pull request needs a repository on GitHub.');
  }
  const names = [...TEMPLATE_VARIABLES, ...Object.keys(declaredVariables(environments))];
  for (const value of commitTemplate ? ['x', undefined] : []) {
    problems.attempt('', () =>
      renderTemplate(commitTemplate ?? '', Object.fromEntries(names.map((name) => [name, value]))),
    );
  }
}

/** Checks rules from TypeScript or a file, and gives them as plain data. Throws with every mistake. */
export function readRules(value: unknown, source: string): PromotionRules {
  const plain: unknown = JSON.parse(
    JSON.stringify(value, (_, item) => (item instanceof RegExp ? patternText(item) : item)),
  );
  const problems = new Problems();
  const fields = new Fields(plain, '', problems, [
    'app',
    'repository',
    'branch',
    'environments',
    'commitTemplate',
    'committer',
  ]);
  const committer = fields.object('committer', ['name', 'email']);
  const rules: PromotionRules = {
    app: fields.text('app', nameCheck),
    repository: fields.text('repository', repositoryProblem),
    branch: fields.text('branch', branchProblem),
    environments: fields.list('environments', (item, where) => readEnvironment(item, where, problems), true),
    commitTemplate: fields.text('commitTemplate'),
    committer: fields.raw('committer') ? { name: committer.text('name'), email: committer.text('email') } : undefined,
  };
  checkAcross(rules, problems);
  problems.throwAny({ source });
  return rules;
}
