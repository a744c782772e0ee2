import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { glyphwork, tempDir } from '../support/cli.js';
import { startSshServer } from '../support/sshd.js';

const sshd = await startSshServer({ 'dev/kustomization.yaml': 'images:\n- name: web\n  newTag: v1\n' });
const { repository, privateKey, knownAs } = sshd;
afterAll(() => sshd.stop());

async function deploy(tag, env) {
  // A space, since the key's path passes through a shell and through ssh's own parser.
  const scratch = join(tempDir(), 'temporary files');
  mkdirSync(scratch);
  const script = {
    KUSTOMIZE_IMAGE_NAME: 'web',
    KUSTOMIZE_DIR: 'dev',
    DEPLOY_REPO_URL: repository.cloneUrl,
    DEPLOY_REPO_BRANCH: 'main',
    DEPLOY_TAG: tag,
    DEPLOY_SSH_PRIVATE_KEY: privateKey('deploy'),
    DEPLOY_SSH_KNOWN_HOSTS: knownAs('host'),
  };
  const finished = await glyphwork(['promote'], { env: { TMPDIR: scratch, ...script, ...env } });
  return { ...finished, leftBehind: readdirSync(scratch) };
}

function fromWindows(text) {
  const file = join(tempDir(), 'saved.txt');
  writeFileSync(file, `\uFEFF${text.trimEnd().replaceAll('\n', '\r\n')}`, { mode: 0o644 });
  return file;
}

it.each([
  ['the key', 'a', () => ({})],
  ['the key without its last newline', 'b', () => ({ DEPLOY_SSH_PRIVATE_KEY: privateKey('deploy').trimEnd() })],
  [
    'paths of files from Windows that anyone can read',
    'c',
    () => ({
      DEPLOY_SSH_PRIVATE_KEY: fromWindows(privateKey('deploy')),
      DEPLOY_SSH_KNOWN_HOSTS: fromWindows(knownAs('host')),
    }),
  ],
])('pushes with %s, and leaves no copy', async (_, tag, env) => {
  expect(await deploy(tag, env())).toMatchObject({ code: 0, leftBehind: [] });
  expect(repository.read('dev/kustomization.yaml')).toContain(`newTag: ${tag}\n`);
});

it.each([
  ['another host key', { DEPLOY_SSH_KNOWN_HOSTS: knownAs('other') }, 'DEPLOY_SSH_KNOWN_HOSTS'],
  ['an unknown host', { DEPLOY_SSH_KNOWN_HOSTS: '' }, 'DEPLOY_SSH_KNOWN_HOSTS'],
  ['a key without access', { DEPLOY_SSH_PRIVATE_KEY: privateKey('other') }, 'DEPLOY_SSH_PRIVATE_KEY'],
])('stops at %s', async (_, env, hint) => {
  const before = repository.head();
  expect(await deploy('refused', env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(hint),
    leftBehind: [],
  });
  expect(repository.head()).toBe(before);
});
