import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test, vi } from 'vitest';
import { packagePath } from '../../../constructs/text/package-path.js';
import { SWAP_FOLDER, withSwap } from '../../../src/gitops/swap.js';
import { synthInto } from '../../../src/gitops/synth-into.js';
import { CLI, tempDir } from '../../support/cli.js';
import { checkout, configMap, project, snapshot } from './project.js';

const OLD = { changed: 'old', foreign: 'theirs', removed: 'old' };
const NEW = { added: 'new', changed: 'new', foreign: 'theirs' };
const EDITS = [['added', 'new'], ['changed', 'new'], ['removed']];
const WRITES = ['mkdirSync', 'writeFileSync', 'copyFileSync', 'renameSync', 'unlinkSync', 'rmSync'];

function oldFolder() {
  const dir = tempDir();
  for (const [name, text] of Object.entries(OLD)) fs.writeFileSync(join(dir, name), text);
  return dir;
}

/** Runs Node in a process group of its own. The guard shares its stderr, so `close` waits for the guard too. */
async function runInGroup(args, cwd?) {
  const child = spawn(process.execPath, args, {
    cwd,
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
    env: { PATH: process.env.PATH, TMPDIR: tempDir() },
  });
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const [code, signal] = await once(child, 'close');
  return { code, signal, stderr };
}

test('kill -9 of the process group before each write leaves the old files, and after the last the new', async () => {
  const states = [];
  for (let survives = 0; ; survives++) {
    const dir = oldFolder();
    const script = `
      import fs from 'node:fs';
      import { withSwap } from '${pathToFileURL(packagePath('lib/src/gitops/swap.js'))}';
      let left = ${survives};
      for (const name of ${JSON.stringify(WRITES)}) {
        const real = fs[name];
        fs[name] = (...args) => (left-- === 0 ? process.kill(-process.pid, 'SIGKILL') : real(...args));
      }
      await withSwap(${JSON.stringify(dir)}, async (write) => write(new Map(${JSON.stringify(EDITS)})));`;
    const { code, signal, stderr } = await runInGroup(['--input-type=module', '--eval', script]);
    expect(stderr).toBe('');
    expect([OLD, NEW]).toContainEqual(snapshot(dir));
    states.push(snapshot(dir).changed);
    if (code === 0) break;
    expect(signal).toBe('SIGKILL');
  }
  expect(states.join(' ')).toMatch(/^(old ){15,}(new ?){2,}$/);
});

test.each([
  ['pre-commit', 'kill -9 0', false],
  ['pre-commit', `kill -9 $(cat ${SWAP_FOLDER}/pid); while test -d ${SWAP_FOLDER}; do sleep 0.05; done`, false],
  ['post-commit', 'kill -9 0', true],
])('after a kill in the %s hook (%s), the files are those of the last commit', async (hook, kill, isCommitted) => {
  const { cwd, dir, emit } = project(configMap('a'), configMap('b'));
  const git = checkout(dir);
  await synthInto({ cwd, into: dir, commit: true });
  fs.mkdirSync(join(dir, '.git/hooks'), { recursive: true });
  fs.writeFileSync(join(dir, '.git/hooks', hook), `#!/bin/sh\n${kill}\n`, { mode: 0o755 });
  emit(configMap('a', 'two'), configMap('c'));
  expect(await runInGroup([CLI, 'synth', '--into', dir, '--commit'], cwd)).toMatchObject({ signal: 'SIGKILL' });
  expect(Object.keys(snapshot(dir))).toEqual(git('ls-tree', '--name-only', 'HEAD').split('\n'));
  expect(git('rev-list', '--count', 'HEAD')).toBe(isCommitted ? '2' : '1');
  expect(git('diff', '--name-only', 'HEAD')).toBe('');
  // Killed outright, git keeps its lock on the index, and nothing can be unstaged.
  const isLocked = fs.existsSync(join(dir, '.git/index.lock'));
  expect(git('status', '--short')).toBe(isLocked ? ' D argo_configmap_c.yaml' : '');
});

test.each([
  ['copyFileSync', 2],
  ['renameSync', 1],
  ['renameSync', 2],
  ['unlinkSync', 1],
])('an error in %s, call %i, is undone', async (name, failing) => {
  const dir = oldFolder();
  const real = fs[name];
  let calls = 0;
  const spy = vi.spyOn(fs, name).mockImplementation((...args) => {
    if (++calls === failing) throw new Error('no space left');
    return real(...args);
  });
  await expect(withSwap(dir, async (write) => write(new Map(EDITS)))).rejects.toThrow('no space left');
  spy.mockRestore();
  expect(snapshot(dir)).toEqual(OLD);
});

test('a folder that a living process writes to is left to it, and what a dead one left is cleared', async () => {
  const dir = oldFolder();
  const swap = () => withSwap(dir, async (write) => write(new Map(EDITS)));
  fs.mkdirSync(join(dir, SWAP_FOLDER));
  fs.writeFileSync(join(dir, SWAP_FOLDER, 'pid'), `${process.ppid}`);
  const before = snapshot(dir);
  await expect(swap()).rejects.toThrow(`process ${process.ppid} is writing`);
  expect(snapshot(dir)).toEqual(before);

  fs.writeFileSync(join(dir, SWAP_FOLDER, 'pid'), `${2 ** 30}`);
  await swap();
  expect(snapshot(dir)).toEqual(NEW);
});
