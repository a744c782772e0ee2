import { createCipheriv } from 'node:crypto';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { pin } from '../../src/steps/ledger/pin.js';
import { LEDGER, Repository } from '../src/steps/ledger/support/repository.js';
import { startKubo } from './kubo.js';

let kubo;
beforeAll(async () => void (kubo = await startKubo()));
afterAll(() => kubo?.stop());

const CHUNK = 262_144;
const noise = (size) => createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(size));
const rpc = (call) => fetch(`${kubo.url}/api/v0/${call}`, { method: 'POST' });

async function expectHeld(cid, bytes) {
  expect(await (await rpc(`pin/ls?arg=${cid}`)).json()).toMatchObject({ Keys: { [cid]: { Type: 'recursive' } } });
  expect(Buffer.from(await (await rpc(`cat?arg=${cid}`)).arrayBuffer()).equals(bytes)).toBe(true);
}

test.each([0, 11, CHUNK, CHUNK + 1, 174 * CHUNK + 1])(
  'Kubo gives our CID and holds the pin: %i bytes',
  async (size) => {
    const repo = new Repository({}, { IPFS_API_URL: kubo.url, RESOLVER_MAX_BYTES: `${size}` });
    repo.write('Δ "50%" +.bin', noise(size));
    const { ok, report } = await pin(repo.ledger(), ['Δ "50%" +.bin']);
    expect(report.pins).toMatchObject([{ status: 'pinned', mode: 'kubo' }]);
    expect(ok).toBe(true);
    expect(report.pins[0].cid).toMatch(size > CHUNK ? /^bafybei/ : /^bafkrei/);
    await expectHeld(report.pins[0].cid, noise(size));
  },
);

test('a repinned scroll names its earlier bytes, which Kubo holds', async () => {
  const before = Buffer.from(JSON.stringify({ scroll_name: 'big', text: 'Δ'.repeat(CHUNK) }));
  const repo = new Repository({ 'big.json': before }, { IPFS_API_URL: kubo.url });
  expect(await repo.cli(['pin', '--resolve-missing'])).toMatchObject({ code: 0 });
  await expectHeld(JSON.parse(repo.read(`${LEDGER}/big.json`)).cid, before);
  expect((await repo.verify({ seal: false })).lines.join('\n')).toMatch(/^ok +1 CID recomputed/m);
});

test('a node with other import defaults and a secret gives the same CID', async () => {
  const guarded = await startKubo({}, (config) => {
    config.Import = { CidVersion: 0, UnixFSChunker: 'size-1048576', UnixFSFileMaxLinks: 2, UnixFSDAGLayout: 'trickle' };
    config.API = { Authorizations: { hub: { AuthSecret: 'bearer:s3cret', AllowedPaths: ['/api/v0/add'] } } };
  });
  onTestFinished(guarded.stop);
  const repo = new Repository({ 'a.json': noise(5 * CHUNK) }, { IPFS_API_URL: guarded.url });
  const refused = await pin(repo.ledger());
  expect(refused.report.pins).toMatchObject([{ status: 'failed', reason: expect.stringContaining('HTTP 403') }]);
  const allowed = await pin(repo.ledger({ IPFS_API_AUTHORIZATION: 'Bearer s3cret' }));
  expect(allowed.report.pins).toMatchObject([{ status: 'pinned', reason: null }]);
});
