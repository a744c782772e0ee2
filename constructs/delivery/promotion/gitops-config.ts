import { posix } from 'node:path';
import { branchProblem, pathProblem } from './names.js';
import { Fields, Problems } from './problems.js';
import { readRules, regexProblem } from './read-rules.js';
import type { PromotionRules, RegexEdit, YamlEdit } from './rules.js';
import { readSettings } from './settings-file.js';

/** Files of kind `GitOpsConfig`. Each of these overrides the one before. */
export interface GitOpsConfigFiles {
  /** @default - none */
  readonly globalConfig?: string;
  /** @default - `configRepo.app` of a file */
  readonly appName?: string;
  /** @default - none */
  readonly appConfig?: string;
}

const REPO_KEYS = ['owner', 'repo', 'appPathPrefix', 'app'] as const;

interface Spec {
  readonly configRepo: Fields;
  readonly targetFiles: (YamlEdit | RegexEdit)[];
  readonly deployments: { sourceBranch: string; targetStack: string; autoDeploy?: boolean }[];
}

function readTarget(value: unknown, where: string, problems: Problems): YamlEdit | RegexEdit {
  const fields = new Fields(value, where, problems, ['path', 'replacer', 'key', 'regex']);
  const file = fields.required('path');
  if (fields.required('replacer') && fields.oneOf('replacer', ['yaml', 'regex']) === 'regex') {
    const regex = fields.object('regex', ['pattern', 'tmpl']);
    const prefix = regex.text('tmpl') ?? '';
    return { file, regex: regex.required('pattern', (source) => regexProblem(source, prefix)), prefix };
  }
  return { file, yaml: fields.raw('replacer') === 'yaml' ? fields.required('key') : '', write: 'version' };
}

function readSpec(file: string, all: Problems): Spec {
  const problems = new Problems();
  const root = new Fields(
    all.attempt('', () => readSettings(file)),
    '',
    problems,
    ['apiVersion', 'kind', 'metadata', 'spec'],
  );
  root.oneOf('apiVersion', ['infrastructure.geode.io/v1alpha1']);
  root.oneOf('kind', ['GitOpsConfig']);
  const spec = root.object('spec', ['configRepo', 'targetFiles', 'deployments']);
  const configRepo = spec.object('configRepo', REPO_KEYS);
  for (const key of REPO_KEYS) configRepo.text(key);
  const targetFiles = spec.list('targetFiles', (item, where) => readTarget(item, where, problems));
  const deployments = spec.list('deployments', (item, where) => {
    const fields = new Fields(item, where, problems, ['sourceBranch', 'targetStack', 'autoDeploy']);
    return {
      sourceBranch: fields.required('sourceBranch', branchProblem),
      targetStack: fields.required('targetStack', branchProblem),
      autoDeploy: fields.flag('autoDeploy'),
    };
  });
  for (const line of problems.lines) all.add(file, line);
  return { configRepo, targetFiles, deployments };
}

/** The rules that these files of geode-io/gitops-tools describe: one environment, and one pull request, per stack. */
export function readGitOpsConfig({
  globalConfig,
  appName,
  appConfig,
}: GitOpsConfigFiles): PromotionRules & { repository: string } {
  const problems = new Problems();
  const source = [globalConfig, appConfig].filter(Boolean).join(' and ') || 'GitOpsConfig';
  const [global, own] = [globalConfig, appConfig].map((file) => (file ? readSpec(file, problems) : undefined));
  problems.throwAny();

  const [owner = '', repo = '', prefix = '', app = ''] = REPO_KEYS.map((key) => {
    const value = own?.configRepo.text(key) || (key === 'app' && appName) || global?.configRepo.text(key);
    if (!value)
      problems.add(source, `spec.configRepo.${key} is required.${key === 'app' ? ' Set it or APP_NAME.' : ''}`);
    return value;
  });
  const list = <Key extends 'targetFiles' | 'deployments'>(key: Key): Spec[Key] => {
    const items = [own, global].find((spec) => spec?.[key].length)?.[key];
    if (!items) problems.add(source, `spec.${key} needs at least one entry.`);
    return items ?? [];
  };
  const targetFiles = list('targetFiles');
  const environments = list('deployments').map(({ sourceBranch, targetStack, autoDeploy }) => ({
    name: targetStack,
    branch: sourceBranch,
    pullRequest: { branch: `${app}/${targetStack}`, autoMerge: autoDeploy },
    edits: targetFiles.map((edit) => {
      const file = posix.join('.', prefix, app, targetStack, edit.file);
      const problem = pathProblem(file);
      if (problem) problems.add(source, problem);
      return { ...edit, file };
    }),
  }));
  problems.throwAny();
  const repository = `${owner}/${repo}`;
  return { ...readRules({ app, repository, environments }, source), repository };
}
