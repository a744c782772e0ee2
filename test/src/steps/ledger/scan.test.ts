import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run135 } from '../../../../src/steps/ledger/run135.js';
import { scan } from '../../../../src/steps/ledger/scan.js';
import { loadSchema } from '../../../../src/steps/ledger/scrolls/schema.js';
import { seal } from '../../../../src/steps/ledger/seal.js';
import { tempDir } from '../../../support/cli.js';
import { FULL_RUN, HELLO_CID, LEDGER, OUT, Repository } from './support/repository.js';
import { reply, serve } from './support/server.js';

const SCHEMA = 'truthlock/schemas/ledger.schema.json';
const V0 = 'Qmf412jQZiuVUtdgnB36FXFX7xg5V6KEbSJ4dpQuhkLyfD';

async function errorsOf(content, schema, files = {}) {
  const repo = new Repository({ 'a.json': content });
  for (const [file, text] of Object.entries({ ...files, ...(schema !== undefined && { [SCHEMA]: schema }) })) {
    repo.write(file, text);
  }
  return (await scan(repo.ledger())).report.scrolls[0].errors;
}

test('lists each scroll, and writes the validation report', async () => {
  const repo = new Repository({
    'b/Δ é.json': { scroll_name: 'b', ipfs_pin: V0, cid: '' },
    'a.json': { scroll_name: 'a', status: 'open', cid: HELLO_CID, ipfs_pin: V0 },
    'c.json': { scroll_name: 'c' },
    'd.json': { scroll_name: 'd', cid: 'pending' },
    'notes.txt': 'x',
  });
  const { ok, report } = await scan(repo.ledger());
  const bytes = repo.read(`${LEDGER}/a.json`);
  expect(report.scrolls[0]).toEqual({
    path: `${LEDGER}/a.json`,
    size: bytes.length,
    sha256: createHash('sha256').update(bytes).digest('hex'),
    scroll_name: 'a',
    status: 'open',
    cid: HELLO_CID,
    errors: [],
  });
  expect(report.scrolls.map(({ cid }) => cid)).toEqual([HELLO_CID, V0, null, 'pending']);
  expect([ok, report.summary]).toEqual([false, { ledger_files: 4, invalid: 1, unresolved_cids: 2 }]);
  expect(repo.output('ΔSCAN_REPORT.json')).toEqual(report);
  expect(repo.output('ΔLEDGER_VALIDATION.json')).toEqual({
    version: 1,
    timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
    results: [
      { path: `${LEDGER}/a.json`, errors: [] },
      { path: `${LEDGER}/b/Δ é.json`, errors: [] },
      { path: `${LEDGER}/c.json`, errors: [] },
      { path: `${LEDGER}/d.json`, errors: ['cid is not a CID: pending'] },
    ],
  });
});

test.each([
  ['[]', [/JSON object/]],
  ['null', [/JSON object/]],
  ['', [/not valid JSON/]],
  ['{\n"scroll_name": "a",\n}', [/not valid JSON/]],
  ['{"scroll_name": "", "status": null, "ipfs_pin": 7}', [/scroll_name/, /status/, /ipfs_pin is not a CID: 7/]],
  [`{"scroll_name": "a", "cid": ["${V0}"]}`, [/cid is not a CID/]],
  [Buffer.from('{"scroll_name": "\xe9"}', 'latin1'), [/line 1: .*not valid UTF-8/]],
])('%s is invalid', async (content, errors) => {
  expect(await errorsOf(content)).toEqual(errors.map((error) => expect.stringMatching(error)));
});

test("a step's own files are not scrolls, even when the ledger holds the outputs", async () => {
  const repo = new Repository(undefined, { ...FULL_RUN, LEDGER_DIR: '.', OUTPUT_DIR: 'out' });
  repo.write('.git/config.json', '{}');
  for (const name of ['b', 'c']) {
    await scan(repo.ledger());
    repo.write(`out/${name}.json`, { scroll_name: name });
    await run135(repo.ledger());
  }
  const { report } = await scan(repo.ledger());
  expect(readdirSync(repo.path('out/superseded'))).toHaveLength(1);
  expect(report.scrolls.map(({ path }) => path)).toEqual(['out/b.json', 'out/c.json', `${LEDGER}/a.json`]);
  expect((await repo.verify()).ok).toBe(true);
});

describe('the schema', () => {
  const scroll = { scroll_name: 'a', list: [1], when: 'soon' };

  test.each([
    [undefined, { items: [{ type: 'string' }] }],
    ['https://json-schema.org/draft-07/schema', { items: [{ type: 'string' }] }],
    ['http://json-schema.org/draft-07/schema#', { items: [{ type: 'string' }] }],
    ['https://json-schema.org/draft/2020-12/schema', { prefixItems: [{ type: 'string' }] }],
  ])('applies in the dialect %s', async ($schema, list) => {
    const properties = { list, when: { format: 'date-time' }, scroll_name: { pattern: '^[a-z\\_]+$' } };
    expect(await errorsOf(scroll, { $schema, 'x-owner': 'us', properties })).toEqual([
      'schema: /list/0 must be string',
      'schema: /when must match format "date-time"',
    ]);
  });

  test.each([undefined, 'https://acme.example/schemas/ledger.json'])('may refer to a sibling ($id %s)', async ($id) => {
    const files = { 'truthlock/schemas/parts/id.json': { definitions: { id: { required: ['id'] } } } };
    const errors = await errorsOf(scroll, { $id, $ref: 'parts/id.json#/definitions/id' }, files);
    expect(errors).toEqual(["schema: / must have required property 'id'"]);
  });

  test.each([
    ['{', /not valid JSON/],
    ['[]', /must be an object/],
    [{ type: 'thing' }, /schema is invalid/],
    [{ pattern: '(' }, /regular expression/],
    [{ $async: true }, /\$async/],
    [{ $ref: '#/definitions/none' }, /can't resolve/],
    [{ $ref: '../../../outside.json' }, /must be inside/],
    [{ $schema: 'http://json-schema.org/draft-04/schema#' }, /use draft 7 or 2020-12/],
    [{ allOf: [{ $ref: '#' }] }, /references that loop/],
  ])('%j is an error', async (schema, message) => {
    await expect(errorsOf(scroll, schema)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  test('fetches nothing', async () => {
    const server = await serve(reply(200, {}));
    await expect(errorsOf(scroll, { $ref: `${server.url}/s.json` })).rejects.toThrow(/is not a file beside it/);
    expect(server.requests).toEqual([]);
  });

  test('is stopped when it would run for ever', async () => {
    const repo = new Repository();
    repo.write(SCHEMA, { pattern: '^(a+)+$' });
    const check = await loadSchema(repo.ledger().checkout, SCHEMA, 0.2);
    const batch = [{ path: 'slow.json', value: `${'a'.repeat(60)}!`, errors: [] }];
    expect(() => check(batch)).toThrow(/could not be applied to slow.json .*timed out/);
  });

  test('must exist if it was named', async () => {
    await expect(scan(new Repository().ledger({ LEDGER_SCHEMA: 's.json' }))).rejects.toThrow(/s.json: does not exist/);
  });
});

describe('a checkout from a stranger', () => {
  function outside() {
    const dir = tempDir();
    writeFileSync(join(dir, 'secret.json'), '{"scroll_name": "top secret"}');
    return dir;
  }

  test('links and FIFOs are named and never opened', async () => {
    const [repo, dir] = [new Repository(), outside()];
    symlinkSync(join(dir, 'secret.json'), repo.path(`${LEDGER}/file.json`));
    symlinkSync(dir, repo.path(`${LEDGER}/folder`));
    execFileSync('mkfifo', [repo.path(`${LEDGER}/pipe.json`)]);
    const { ok, report } = await scan(repo.ledger());
    expect(ok).toBe(false);
    expect(report.scrolls.slice(1)).toMatchObject(
      ['file.json', 'folder', 'pipe.json'].map((name) => ({ path: `${LEDGER}/${name}`, sha256: null })),
    );
    expect((await seal(repo.ledger())).report).toMatchObject({ scrolls: 1, skipped: { length: 3 } });
    expect(JSON.stringify(repo.snapshot())).not.toContain('secret');
  });

  test.each([LEDGER, OUT, 'truthlock', 'truthlock/schemas', SCHEMA])('%s cannot lead out', async (path) => {
    const [repo, dir] = [new Repository(), outside()];
    mkdirSync(repo.path('truthlock/schemas'));
    rmSync(repo.path(path), { recursive: true, force: true });
    symlinkSync(path === SCHEMA ? join(dir, 'secret.json') : dir, repo.path(path));
    await expect(async () => scan(repo.ledger())).rejects.toThrow(/symbolic link/);
    expect(readdirSync(dir)).toEqual(['secret.json']);
  });

  test('a link in place of a report is replaced, not written through', async () => {
    const [repo, dir] = [new Repository(), outside()];
    symlinkSync(join(dir, 'secret.json'), repo.path(`${OUT}/ΔSCAN_REPORT.json`));
    await scan(repo.ledger());
    expect(readFileSync(join(dir, 'secret.json'), 'utf8')).toContain('top secret');
    expect(repo.output('ΔSCAN_REPORT.json').version).toBe(1);
  });

  test('a huge scroll is hashed but not parsed, and a deep one does no harm', async () => {
    const deep = `{"scroll_name": "a", "cid": ${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
    const repo = new Repository({ 'deep.json': deep, 'huge.json': '' });
    truncateSync(repo.path(`${LEDGER}/huge.json`), 33 << 20);
    expect((await scan(repo.ledger())).report.scrolls).toMatchObject([
      { errors: ['cid is not a CID: (array)'] },
      {
        sha256: createHash('sha256')
          .update(Buffer.alloc(33 << 20))
          .digest('hex'),
        errors: [expect.stringContaining('too large to validate')],
      },
    ]);
  });
});
