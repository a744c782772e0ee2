import { expect, test } from 'vitest';
import { seal } from '../../src/steps/ledger/seal.js';
import { IDENTITY, ISSUER, mockFulcio } from '../src/steps/ledger/support/fulcio.js';
import { LEDGER, Repository, SEAL } from '../src/steps/ledger/support/repository.js';
import { cosign } from './cosign.js';

const SCROLLS = { 'a.json': { scroll_name: 'a' }, 'é/Δ.json': '\uFEFF{"scroll_name": "b"}\r\n' };
const TYPE = ['--type', 'https://glyphwork.dev/ledger-seal/v1'];

const check = (repo, signer, scroll = 'a.json') =>
  cosign(
    repo.root,
    'verify-blob-attestation',
    ...signer,
    '--bundle',
    SEAL,
    ...TYPE,
    '--insecure-ignore-tlog',
    `${LEDGER}/${scroll}`,
  );

const accepted = { ok: true, output: expect.stringContaining('Verified OK') };
const refused = (why) => ({ ok: false, output: expect.stringMatching(why) });

test('cosign verifies each scroll against a seal, and refuses a changed scroll, seal or key', async () => {
  const repo = new Repository(SCROLLS);
  await seal(repo.ledger());
  const key = ['--key', repo.pub];
  for (const scroll of Object.keys(SCROLLS)) expect(await check(repo, key, scroll)).toEqual(accepted);
  expect(await check(repo, ['--key', new Repository().pub])).toEqual(refused(/signature/));

  repo.write(`${LEDGER}/a.json`, { scroll_name: 'A' });
  expect(await check(repo, key)).toEqual(refused(/digest/));

  const bundle = JSON.parse(repo.read(SEAL));
  await seal(repo.ledger());
  bundle.dsseEnvelope.payload = JSON.parse(repo.read(SEAL)).dsseEnvelope.payload;
  repo.write(SEAL, bundle);
  expect(await check(repo, key)).toEqual(refused(/signature/));
});

test('cosign verifies a keyless seal for its identity only', async () => {
  const fulcio = await mockFulcio();
  const repo = new Repository(SCROLLS, { ...fulcio.env, TSA_URL: fulcio.tsaUrl });
  await seal(repo.ledger());
  const by = (identity) => [
    `--certificate-identity=${identity}`,
    `--certificate-oidc-issuer=${ISSUER}`,
    `--trusted-root=${fulcio.expected.trustedRoot}`,
    '--use-signed-timestamps',
  ];
  expect(await check(repo, by(IDENTITY))).toEqual(accepted);
  expect(await check(repo, by(`${IDENTITY}2`))).toEqual(refused(/identity/i));
});
