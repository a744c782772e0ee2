import { createHash, generateKeyPairSync, verify } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { bundleFromJSON } from '@sigstore/bundle';
import { dsse } from '@sigstore/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { seal } from '../../../../src/steps/ledger/seal.js';
import { IDENTITY, ISSUER, mockFulcio } from './support/fulcio.js';
import { LEDGER, OUT, Repository, SEAL } from './support/repository.js';
import { reply } from './support/server.js';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

test('is a signed in-toto statement over the exact bytes of every scroll, valid or not', async () => {
  const scrolls = { 'a.json': '\uFEFF{"scroll_name": "a"}\r\n', 'é/b.json': 'not JSON' };
  const repo = new Repository(scrolls, { GITHUB_REPOSITORY: 'acme/ledger', GITHUB_SHA: 'abc' });
  await seal(repo.ledger());
  const { payloadType, payload, signatures } = bundleFromJSON(JSON.parse(repo.read(SEAL))).content.dsseEnvelope;
  expect(verify('sha256', dsse.preAuthEncoding(payloadType, payload), readFileSync(repo.pub), signatures[0].sig)).toBe(
    true,
  );
  expect(JSON.parse(payload)).toEqual({
    _type: 'https://in-toto.io/Statement/v1',
    predicateType: 'https://glyphwork.dev/ledger-seal/v1',
    predicate: { ledger: LEDGER, source: { repository: 'acme/ledger', commit: 'abc' }, skipped: [] },
    subject: Object.entries(scrolls).map(([name, text]) => ({
      name: `${LEDGER}/${name}`,
      digest: { sha256: sha256(text) },
    })),
  });
});

test('stays while it is right; for other scrolls or another key it is replaced, and kept', async () => {
  const repo = new Repository();
  const first = (await seal(repo.ledger())).report.sha256;
  expect((await seal(repo.ledger())).report.sha256).toBe(first);

  const other = new Repository();
  await seal(repo.ledger({ SIGNING_KEY_FILE: other.key }));
  expect((await repo.verify({ key: [other.pub] })).ok).toBe(true);
  expect(sha256(repo.read(`${OUT}/superseded/${first}.json`))).toBe(first);

  repo.write(`${LEDGER}/b.json`, {});
  await seal(repo.ledger({ SIGNING_KEY_FILE: other.key }));
  expect((await repo.verify({ key: [other.pub] })).ok).toBe(true);
});

test('takes the key as text too, however it was pasted', async () => {
  const repo = new Repository();
  const pasted = `\uFEFF  ${readFileSync(repo.key, 'utf8').replaceAll('\n', '\r\n  ')}`;
  await seal(repo.ledger({ SIGNING_KEY_FILE: '', SIGNING_KEY: pasted }));
  expect((await repo.verify()).ok).toBe(true);
});

const pem = (type, options, encoding = {}) =>
  generateKeyPairSync(type, options).privateKey.export({ type: 'pkcs8', format: 'pem', ...encoding });

test.each([
  [/no signer is configured/, {}],
  [/must be ECDSA P-256, but is ed25519/, { SIGNING_KEY: pem('ed25519') }],
  [/must be ECDSA P-256, but is secp384r1/, { SIGNING_KEY: pem('ec', { namedCurve: 'P-384' }) }],
  [/is encrypted/, { SIGNING_KEY: pem('ed25519', {}, { cipher: 'aes-128-cbc', passphrase: 'x' }) }],
  [/^SIGNING_KEY: not a private key/, { SIGNING_KEY: 'x' }],
  [/^SIGNING_KEY_FILE: takes the path of a file, not the key's text.$/, { SIGNING_KEY_FILE: pem('ed25519') }],
  [/needs FULCIO_URL and SIGSTORE_ID_TOKEN_FILE/, { SIGSTORE_ID_TOKEN_FILE: 'token' }],
])('refuses: %s', async (message, env) => {
  const ledger = new Repository().ledger({ SIGNING_KEY_FILE: '', ...env });
  await expect(seal(ledger)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});

test('refuses an empty ledger', async () => {
  await expect(seal(new Repository({ 'readme.txt': '' }).ledger())).rejects.toThrow(/nothing to seal/);
});

describe('keyless', () => {
  test('verifies for exactly its identity, issuer and authority', async () => {
    const fulcio = await mockFulcio();
    const repo = new Repository(undefined, fulcio.env);
    fulcio.next.push(reply(503));
    expect((await seal(repo.ledger())).report.signer).toBe(IDENTITY);

    const { ok, lines } = await repo.verify(fulcio.expected);
    expect(ok).toBe(true);
    expect(lines.join('\n')).toMatch(/not checked .* while the certificate was valid/);
    for (const wrong of [
      { identity: IDENTITY.slice(0, -1) },
      { identity: '.*' },
      { issuer: `${ISSUER}.evil` },
      { trustedRoot: (await mockFulcio()).expected.trustedRoot },
      { identity: undefined, issuer: undefined, key: [repo.pub] },
    ]) {
      expect((await repo.verify({ ...fulcio.expected, ...wrong })).lines.at(-1)).toBe('Not verified: 1 check failed.');
    }
    await expect(repo.verify({ ...fulcio.expected, issuer: undefined })).rejects.toThrow(/needs --identity, --issuer/);
  });

  test.each([0, 500, 123])('a timestamp (at %i ms) keeps a seal good after its certificate has run out', async (ms) => {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.UTC(2026, 0, 1) + ms });
    onTestFinished(() => void vi.useRealTimers());
    const fulcio = await mockFulcio();
    const repo = new Repository(undefined, { ...fulcio.env, TSA_URL: fulcio.tsaUrl });
    await seal(repo.ledger({ TSA_URL: '' }));
    await seal(repo.ledger());
    vi.setSystemTime(Date.UTC(2030, 0, 1));
    const { report } = await repo.verify(fulcio.expected);
    expect(report.findings.filter(({ check }) => check === 'signature')).toMatchObject([
      { status: 'ok', message: `signed by ${IDENTITY} (issuer ${ISSUER})` },
    ]);
  });

  test('a retry keeps the seal of the same identity only', async () => {
    const fulcio = await mockFulcio();
    const repo = new Repository(undefined, fulcio.env);
    const first = (await seal(repo.ledger())).report;
    expect((await seal(repo.ledger())).report).toEqual(first);
    const other = await seal(repo.ledger({ SIGSTORE_ID_TOKEN_FILE: fulcio.tokenFile({ name: 'other' }) }));
    expect(other.report.signer).toMatch(/serviceaccounts\/other$/);
  });

  test('a refused or malformed token fails, and is not quoted', async () => {
    const fulcio = await mockFulcio();
    const repo = new Repository(undefined, fulcio.env);
    const using = (file) => seal(repo.ledger({ SIGSTORE_ID_TOKEN_FILE: file }));
    await expect(using(fulcio.tokenFile({ aud: 'api' }))).rejects.toThrow(/Fulcio at .* HTTP 400 .*bad audience/);
    fulcio.next.push((_request, body, response) => response.writeHead(401).end(body));
    await expect(using(fulcio.tokenFile())).rejects.toThrow('"oidcIdentityToken":"[secret]"');
    await expect(using(repo.key)).rejects.toThrow(/^[^ ]+: not an OIDC token/);
    expect(repo.outputs(/SEAL/)).toEqual([]);
  });
});
