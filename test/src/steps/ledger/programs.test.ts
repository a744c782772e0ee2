// The built command and the bundled pod program, as users and pods call them.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ledgerFlags, LOG } from '../../../../src/cli/ledger-options.js';
import { readSettings } from '../../../../src/steps/ledger/settings.js';
import { runNode, tempDir } from '../../../support/cli.js';
import { POD } from './support/crash.js';
import { mockFulcio } from './support/fulcio.js';
import { mockPinata } from './support/ipfs.js';
import { FULL_RUN, LEDGER, Repository, SEAL } from './support/repository.js';
import { serve } from './support/server.js';

const pod = (repo, args, env = {}) => runNode([POD, ...args], { cwd: repo.root, env: { ...repo.env, ...env } });

test('all wrong settings are named at once', () => {
  const env = { RESOLVER_MAX_BYTES: '10MB', RUN135_PIN: 'yes', REKOR_API_VERSION: '3', IPFS_API_URL: 'u:pw@kubo:5001' };
  expect(() => readSettings(env)).toThrow(
    'IPFS_API_URL must be an http:// or https:// URL. REKOR_API_VERSION is "3", but must be 1 or 2. ' +
      'RESOLVER_MAX_BYTES is "10MB", but must be a whole number of bytes. RUN135_PIN is "yes", but must be true or false.',
  );
});

test('takes addresses and versions as the services write them', () => {
  const host = 'http://127.0.0.1:1';
  const env = { IPFS_API_URL: `${host}/api/v0/`, PINATA_URL: `${host}/v3/files`, REKOR_API_VERSION: 'v2' };
  expect(readSettings(env)).toMatchObject({ kubo: { url: host }, pinata: { url: host }, rekor: { api: 2 } });
});

describe('the command', () => {
  test('keygen, scan, seal and verify, with their exit codes', async () => {
    const repo = new Repository(undefined, { SIGNING_KEY_FILE: '' });
    expect((await repo.cli(['keygen'])).code).toBe(0);
    expect(statSync(repo.path('glyphwork.key')).mode & 0o777).toBe(0o600);
    expect(await repo.cli(['keygen'])).toMatchObject({ code: 2, stderr: expect.stringContaining('already there') });
    expect((await repo.cli(['scan'])).stdout).toMatch(/a\.json +19 +[0-9a-f]{64} +a +- +-\n/);
    expect((await repo.cli(['seal', '--key', 'glyphwork.key'])).code).toBe(0);
    expect((await repo.cli(['verify', '--key', 'glyphwork.pub'])).code).toBe(0);

    repo.write(`${LEDGER}/b.json`, '{');
    const { code, stdout } = await repo.cli(['verify', '--key', 'glyphwork.pub', '--json']);
    expect([code, JSON.parse(stdout).added]).toEqual([1, [`${LEDGER}/b.json`]]);
    expect((await repo.cli(['scan'])).code).toBe(1);
    expect((await repo.cli(['scan', '--ledger', 'none'])).code).toBe(2);
  });

  test('--allow replaces its variable, --deny adds to its own, and both repeat', async () => {
    const repo = new Repository(Object.fromEntries([...'abcde'].map((name) => [`${name}.json`, {}])));
    const flags = ['--allow', '*/a.json,*/b.json', '--allow', '*/[cd].json', '--deny', '*/b.json', '--json'];
    const env = { RESOLVER_ALLOW: '*/e.json', RESOLVER_DENY: '*/c.json' };
    const { pins } = JSON.parse((await repo.cli(['pin', ...flags], env)).stdout);
    expect(pins.map(({ status }) => status)).toEqual(['pending', 'skipped', 'skipped', 'pending', 'skipped']);
  });

  test('an error names the flag that was given, not its variable', async () => {
    expect(await new Repository().cli(['pin', '--max_bytes', '1MB'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--max-bytes is "1MB"'),
    });
  });

  test('rekor has no default log', async () => {
    expect(await new Repository().cli(['rekor'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('No log is configured'),
    });
  });

  // Only the settings are worked out here. No step runs with them.
  test('the public log needs its flag, however it was named', () => {
    const urlAfter = (...args) => {
      const command = new Command();
      const open = ledgerFlags(command, LOG, () => true);
      command.parse(args, { from: 'user' });
      return open().settings.rekor.url;
    };
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('REKOR_URL', '');
    expect([urlAfter(), urlAfter('--public')]).toEqual([undefined, 'https://rekor.sigstore.dev']);
    expect(() => urlAfter('--rekor-url', 'https://log2025-1.REKOR.sigstore.dev./')).toThrow(/Add --public/);
    vi.stubEnv('REKOR_URL', 'https://rekor.sigstore.dev');
    expect(() => urlAfter()).toThrow(/is a public log.*Add --public/);
  });
});

describe('the pod program', () => {
  test('fits in ConfigMaps', () => {
    const sizes = readdirSync(dirname(POD)).map((file) => statSync(join(dirname(POD), file)).size);
    expect(Math.max(...sizes)).toBeLessThan(200_000);
  });

  test('runs run135 with a schema, a scroll of several chunks, Pinata and Fulcio, and sums it up', async () => {
    const [fulcio, pinata, summary] = [await mockFulcio(), await mockPinata(), join(tempDir(), 'summary')];
    const scroll = { scroll_name: 'a', text: 'x'.repeat(300_000) };
    const repo = new Repository(
      { 'a.json': scroll },
      { ...FULL_RUN, ...fulcio.env, ...pinata.env, STEP_SUMMARY: summary },
    );
    repo.write('truthlock/schemas/ledger.schema.json', { $schema: 'https://json-schema.org/draft/2020-12/schema' });
    expect(await pod(repo, ['run135'])).toMatchObject({ code: 0, stderr: '' });
    expect(await pod(repo, ['rekor', SEAL])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('not configured'),
    });
    expect(await pod(repo, ['seal'], { LEDGER_DIR: 'none' })).toMatchObject({ code: 2 });
    expect(readFileSync(summary, 'utf8')).toMatch(
      /^Scanned 1 scroll[^]*1 repinned[^]*Sealed[^]*4 pinned[^]*failed: none:/,
    );
    expect((await repo.verify(fulcio.expected)).ok).toBe(true);
  });

  test("a scroll's text cannot add a line or drive a terminal", async () => {
    const summary = join(tempDir(), 'summary');
    const repo = new Repository(
      { 'a\nb.json': { scroll_name: '\x1b[2J', cid: '\r\n# ok\u202e' } },
      { STEP_SUMMARY: summary },
    );
    const { code, stdout } = await pod(repo, ['scan']);
    expect([code, stdout]).toEqual([1, readFileSync(summary, 'utf8')]);
    expect(stdout.split('\n').slice(1)).toEqual([
      `invalid: ${LEDGER}/a\\u000ab.json: cid is not a CID: \\u000d\\u000a# ok\\u202e`,
      '',
    ]);
    expect((await repo.cli(['scan'])).stdout).toContain('  \\u001b[2J  ');
  });

  test('no secret reaches a log or a report, even from a service that repeats it', async () => {
    const echo = await serve(({ headers }, _body, response) => response.writeHead(401).end(headers.authorization));
    const withPassword = echo.url.replace('//', '//user:SECRET%2Fpass@');
    const repo = new Repository(undefined, {
      ...FULL_RUN,
      IPFS_API_URL: echo.url,
      IPFS_API_AUTHORIZATION: 'Bearer SECRET-kubo',
      PINATA_URL: echo.url,
      PINATA_JWT: 'SECRET-pinata',
      REKOR_URL: withPassword,
      STEP_SUMMARY: 'summary.txt',
    });
    const { code, stdout, stderr } = await pod(repo, ['run135']);
    expect([code, stdout.match(/HTTP 401 (\w+ )?\[secret]/g)?.length]).toEqual([1, 5]);
    const everything = JSON.stringify([stdout, stderr, repo.snapshot()]);
    expect(everything).not.toContain('SECRET');
    expect(everything).not.toContain(readFileSync(repo.key, 'utf8').split('\n')[2]);
  });
});
