import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readGitOpsConfig } from '../../../../constructs/delivery/promotion/gitops-config.js';
import { readRules } from '../../../../constructs/delivery/promotion/read-rules.js';
import { readDispatch } from '../../../../src/steps/promote/ways/dispatch.js';
import { readRequest } from '../../../../src/steps/promote/ways/request.js';
import { folder } from './folder.js';

it('reports every mistake in rules at once', () => {
  const environments = [
    {
      name: 'dev',
      tag: '-dev',
      edits: [
        { file: '../x', yaml: 'a[' },
        { file: 'x', regex: '(?<tga>.)' },
      ],
    },
    { name: 'dev', tags: '*-stable', edits: [], pullRequest: { branch: 'main' } },
  ];
  const read = () =>
    readRules({ repository: 'ext::sh', branch: 'main', commitTemplate: '{{ $tga }}', environments }, 'r.yaml');
  expect(read).toThrowErrorMatchingInlineSnapshot(`
    [InputError: r.yaml: repository: write OWNER/REPO, a git URL, or a path that starts with ./ or /.
    r.yaml: environments[0]: unknown key "tag". Did you mean "tags"?
    r.yaml: environments[0].edits[0].file: "../x" leaves the checkout. Give a path inside it.
    r.yaml: environments[0].edits[0].yaml: "a[" is not a YAML path. Write a.b, a[0].b, a[name=web].b or a["b.c"].
    r.yaml: environments[0].edits[1].regex: mark what changes with a group such as (?<tag>…). The names are: tag, digest, image, version, branch.
    r.yaml: environments[1].tags: /*-stable/ is not a valid regex: Nothing to repeat.
    r.yaml: environments[1].edits: needs at least one entry.
    r.yaml: environments[1]: "dev" appears twice.
    r.yaml: environments[1]: its pull request would overwrite main, which is promoted to. Give it a branch of its own.
    r.yaml: environments[1]: a pull request needs a repository on GitHub.
    r.yaml: commit template: there is no variable $tga. Did you mean "tag"?]
  `);
});

describe('GitOpsConfig', () => {
  const GLOBAL = `spec:
  configRepo: {owner: acme, repo: config, appPathPrefix: services, app: global}
  targetFiles: [{path: v.yaml, replacer: yaml, key: tag}]
  deployments: [{sourceBranch: main, targetStack: dev}, {sourceBranch: main, targetStack: prod}]
`;
  function read(app, appName) {
    const { dir } = folder({ 'global.yaml': GLOBAL, 'app.yaml': app });
    const rules = readGitOpsConfig({
      globalConfig: join(dir, 'global.yaml'),
      appConfig: join(dir, 'app.yaml'),
      appName,
    });
    return [rules.repository, ...rules.environments.flatMap(({ edits }) => edits.map(({ file }) => file))];
  }

  it('merges configRepo by field, and replaces a list unless it is empty', () => {
    expect(read('spec: {configRepo: {repo: own}, deployments: []}', 'named')).toEqual([
      'acme/own',
      'services/named/dev/v.yaml',
      'services/named/prod/v.yaml',
    ]);
    expect(
      read('spec: {configRepo: {app: own}, deployments: [{sourceBranch: main, targetStack: 01}]}', 'named'),
    ).toEqual(['acme/config', 'services/own/01/v.yaml']);
  });

  it.each([
    ['spec:\n  deployments: [\n', 'app.yaml: '],
    ['spec: {deployment: []}', 'unknown key "deployment". Did you mean "deployments"?'],
    ['kind: Kustomization', 'is not one of: GitOpsConfig'],
    ['spec: {targetFiles: [{path: ../../../../x, replacer: yaml, key: a}]}', 'leaves the checkout'],
    ['spec: {targetFiles: [{path: x, replacer: json}]}', 'is not one of: yaml, regex'],
    ['spec: {targetFiles: [{path: x, replacer: regex, regex: {pattern: (a), tmpl: $1v}}]}', 'the group "1v"'],
    ['spec: {deployments: [{sourceBranch: main, targetStack: dev, autoDeploy: maybe}]}', 'expected true or false'],
  ])('a broken app file never brings back the global deployments: %s', (app, message) => {
    expect(() => read(app)).toThrow(message);
  });
});

it.each([
  [{ action: 'other', client_payload: {} }, 'the event\'s type is "other"'],
  [{ action: 'update-gitops-repo', client_payload: null }, 'docker_image_tag: is required'],
  [{ action: 'update-gitops-repo', client_payload: { docker_image_tag: 1.1 } }, 'expected text'],
  [
    { action: 'update-gitops-repo', client_payload: { docker_image_tag: 'r.io/other:1' } },
    'neither a tag nor a digest',
  ],
])('refuses the event %j', (event, message) => {
  expect(() => readDispatch(join(folder({ e: JSON.stringify(event) }).dir, 'e'), true)).toThrow(message);
});

it.each([
  [{}, {}, 'say what to change with one of'],
  [{ rules: 'a', mappings: 'b' }, {}, 'only one of'],
  [{}, { KUSTOMIZE_DIR: 'a' }, /KUSTOMIZE_IMAGE_NAME: is required.\nDEPLOY_REPO_URL: is required.\nDEPLOY_TAG/],
  [{ mappings: '__always__', branch: 'main' }, {}, 'need a repository'],
  [{ mappings: '__always__', repo: '--upload-pack=x' }, {}, 'write OWNER/REPO'],
])('refuses the call %j with %j', (flags, env, message) => {
  expect(() => readRequest(flags, env, () => {})).toThrow(message);
});
