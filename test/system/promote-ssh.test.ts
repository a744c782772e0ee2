import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { glyphwork } from '../support/cli.js';
import { Repository } from '../support/github/index.js';

const dir = mkdtempSync(join(tmpdir(), 'glyphwork-sshd-'));
const text = (name) => readFileSync(join(dir, name), 'utf8');
const knownAs = (key) => `[127.0.0.1]:${server.address().port} ${text(`${key}.pub`)}`;
// A space, since the key's path passes through a shell and through ssh's own parser.
const scratch = join(dir, 'temporary files');
let server, repo;

beforeAll(async () => {
  for (const name of ['host', 'deploy', 'other'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(dir, name)]);
  const settings = [
    `HostKey ${dir}/host`,
    `AuthorizedKeysFile ${dir}/deploy.pub`,
    'StrictModes no',
    'UsePAM no',
    'PasswordAuthentication no',
    'KexAlgorithms curve25519-sha256',
  ];
  writeFileSync(join(dir, 'sshd_config'), settings.join('\n'));
  mkdirSync(scratch);
  // As root, sshd wants the folder that its service would have made.
  if (userInfo().uid === 0) mkdirSync('/run/sshd', { recursive: true });
  // One sshd for each connection, as under inetd, so that no port has to be guessed.
  server = createServer({ pauseOnConnect: true }, (socket) => {
    const args = ['-i', '-f', join(dir, 'sshd_config'), '-E', join(dir, 'sshd.log')];
    spawn('/usr/sbin/sshd', args, { stdio: [socket, socket, 'ignore'] }).on('close', () => socket.destroy());
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `ssh://${userInfo().username}@127.0.0.1:${server.address().port}${dir}/gitops.git`;
  const files = { 'dev/kustomization.yaml': 'images:\n- name: web\n  newTag: v1\n' };
  repo = new Repository('acme/gitops', join(dir, 'gitops.git'), url, { files });
});

afterAll(() => {
  server?.close();
  rmSync(dir, { recursive: true, force: true });
});

const deploy = (tag, env) =>
  glyphwork(['promote'], {
    env: {
      TMPDIR: scratch,
      KUSTOMIZE_IMAGE_NAME: 'web',
      KUSTOMIZE_DIR: 'dev',
      DEPLOY_REPO_URL: repo.cloneUrl,
      DEPLOY_REPO_BRANCH: 'main',
      DEPLOY_TAG: tag,
      DEPLOY_SSH_PRIVATE_KEY: text('deploy'),
      DEPLOY_SSH_KNOWN_HOSTS: knownAs('host'),
      ...env,
    },
  });

it.each([
  ['the key', 'a', () => ({})],
  ['the key without its last newline', 'b', () => ({ DEPLOY_SSH_PRIVATE_KEY: text('deploy').trimEnd() })],
  [
    'paths of files from Windows that anyone can read',
    'c',
    () => {
      writeFileSync(join(dir, 'key.txt'), `\uFEFF${text('deploy').trimEnd().replaceAll('\n', '\r\n')}`, {
        mode: 0o644,
      });
      writeFileSync(join(dir, 'hosts.txt'), knownAs('host').replace('\n', '\r\n'));
      return { DEPLOY_SSH_PRIVATE_KEY: join(dir, 'key.txt'), DEPLOY_SSH_KNOWN_HOSTS: join(dir, 'hosts.txt') };
    },
  ],
])('pushes with %s, and leaves no copy', async (_, tag, env) => {
  expect(await deploy(tag, env())).toMatchObject({ code: 0 });
  expect(repo.read('dev/kustomization.yaml')).toContain(`newTag: ${tag}\n`);
  expect(readdirSync(scratch)).toEqual([]);
});

it.each([
  ['another host key', () => ({ DEPLOY_SSH_KNOWN_HOSTS: knownAs('other') }), 'DEPLOY_SSH_KNOWN_HOSTS'],
  ['an unknown host', () => ({ DEPLOY_SSH_KNOWN_HOSTS: '' }), 'DEPLOY_SSH_KNOWN_HOSTS'],
  ['a key without access', () => ({ DEPLOY_SSH_PRIVATE_KEY: text('other') }), 'DEPLOY_SSH_PRIVATE_KEY'],
])('stops at %s', async (_, env, hint) => {
  const before = repo.head();
  expect(await deploy('refused', env())).toMatchObject({ code: 1, stderr: expect.stringContaining(hint) });
  expect(repo.head()).toBe(before);
});
