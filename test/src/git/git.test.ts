import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Git, GitError, retryLostRace } from '../../../src/git/index.js';
import { tempDir } from '../../support/cli.js';
import { GitHubMock } from '../../support/github/index.js';

async function server() {
  const github = await GitHubMock.start();
  onTestFinished(() => github.stop());
  return { github, url: github.createRepository('acme/site', { private: true, files: { a: '1' } }).cloneUrl };
}

it("keeps the token out of the clone, and out of the user's credential store", async () => {
  const [{ github, url }, home] = [await server(), tempDir()];
  writeFileSync(join(home, '.gitconfig'), '[credential]\nhelper = store\n');
  const token = github.token();
  await new Git(home, { http: { url, token }, env: { PATH: process.env.PATH, HOME: home } }).run([
    'clone',
    url,
    'site',
  ]);
  expect(readFileSync(join(home, 'site/.git/config'), 'utf8')).not.toContain(token);
  expect(existsSync(join(home, '.git-credentials'))).toBe(false);
});

it('offers the token to no other origin, and does not prompt', async () => {
  const [own, other] = [await server(), await server()];
  const git = new Git(tempDir(), { http: { url: own.url, token: 'secret' }, env: { PATH: process.env.PATH } });
  await expect(git.run(['ls-remote', other.url])).rejects.toThrow('terminal prompts disabled');
  expect(other.github.requests.map(({ token }) => token)).toEqual([undefined]);
});

it.each([
  ['! [rejected] HEAD -> main (fetch first)', 3, 'the branch moved during each of 3 attempts'],
  ['! [remote rejected] HEAD -> main (pre-receive hook declined)', 1, 'hook declined'],
])('after %s it makes %i attempts', async (stderr, expected, message) => {
  let attempts = 0;
  const push = async () => {
    attempts++;
    throw new GitError('push', { code: 1, stdout: '', stderr });
  };
  await expect(retryLostRace(push, { attempts: 3 })).rejects.toThrow(message);
  expect(attempts).toBe(expected);
});
