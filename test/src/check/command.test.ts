import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APP_FILE } from '../../cases/checks/app.js';
import { glyphwork, tempDir } from '../../support/cli.js';

const BROKEN = `apiVersion: argoproj.io/v1alpha1
kind: Workflow
metadata:
  name: ci
spec:
  entrypoint: mian
  templates:
    - name: main
      container:
        image: alpine
        image: busybox # \u009B2J
`;
const WARNED = readFileSync(APP_FILE, 'utf8').replace('^refs/heads/main$', 'main');

function check(text, ...flags) {
  const cwd = tempDir();
  writeFileSync(join(cwd, 'my ci.yaml'), text);
  return glyphwork(['check', 'my ci.yaml', ...flags], { cwd });
}

test('sound manifests exit with 0, from standard input too', async () => {
  expect(await glyphwork(['check', '-'], { input: readFileSync(APP_FILE) })).toEqual({
    code: 0,
    stdout: 'No findings in 11 objects from 1 file.\n',
    stderr: '',
  });
});

test('findings come in the order of their lines, each with its source and its fix', async () => {
  const { code, stdout } = await check(BROKEN);
  expect(code).toBe(1);
  expect(stdout).toBe(`my ci.yaml:6:3: error unknown-template in Workflow/ci
  There is no template "mian".
  6 |   entrypoint: mian
    |   ^^^^^^^^^^
  Did you mean "main"?

my ci.yaml:9:7: warning missing-command in Workflow/ci
  This container has no command, so the controller asks the image registry for it.
  9 |       container:
    |       ^^^^^^^^^
  Set "command".

my ci.yaml:11:9: error duplicate-key in Workflow/ci
  "image" is written twice, and the first value is lost.
  11 |         image: busybox # \uFFFD2J
     |         ^^^^^
  Keep one of them.

2 errors, 1 warning in 1 object from 1 file.
`);
});

test('--json gives the findings, and names what could not be read', async () => {
  const { code, stdout, stderr } = await check(BROKEN, 'absent.yaml', '--json');
  const { findings, unreadable } = JSON.parse(stdout);
  expect(findings[0]).toEqual({
    rule: 'unknown-template',
    severity: 'error',
    file: 'my ci.yaml',
    line: 6,
    column: 3,
    object: 'Workflow/ci',
    path: 'spec.entrypoint',
    message: 'There is no template "mian".',
    fix: 'Did you mean "main"?',
  });
  expect([code, unreadable, stderr]).toEqual([
    2,
    ['absent.yaml: no such file or folder.'],
    'glyphwork: absent.yaml: no such file or folder.\n',
  ]);
});

test('--sarif gives results that point at their rules', async () => {
  const { version, runs } = JSON.parse((await check(BROKEN, '--sarif')).stdout);
  const [{ tool, results }] = runs;
  expect(version).toBe('2.1.0');
  expect(results.map(({ ruleIndex }) => tool.driver.rules[ruleIndex].id)).toEqual([
    'unknown-template',
    'missing-command',
    'duplicate-key',
  ]);
  expect(results[0]).toMatchObject({
    level: 'error',
    locations: [
      { physicalLocation: { artifactLocation: { uri: 'my%20ci.yaml' }, region: { startLine: 6, startColumn: 3 } } },
    ],
  });
});

test('a warning fails only with --strict', async () => {
  const runs = await Promise.all([check(WARNED), check(WARNED, '--strict')]);
  expect(runs.map(({ code }) => code)).toEqual([0, 1]);
});

test('--argo-workflows picks the target', async () => {
  const old = readFileSync(APP_FILE, 'utf8').replace(/schedules: \[(.*)\]/, 'schedule: $1');
  const runs = await Promise.all(['3.7', '4.1', '5'].map((version) => check(old, '--argo-workflows', version)));
  expect(runs.map(({ code }) => code)).toEqual([0, 1, 2]);
});
