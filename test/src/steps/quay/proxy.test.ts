import { once } from 'node:events';
import { copyFileSync, writeFileSync } from 'node:fs';
import { request as http } from 'node:http';
import { Agent, request as https } from 'node:https';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { createProxy } from '../../../../src/steps/quay/proxy.js';
import { COMMIT, IGNORED_BUILDS, quayBuild } from '../../../cases/delivery.js';
import { Certificates } from '../../../support/certificates.js';
import { tempDir } from '../../../support/cli.js';
import { drop, reply, serve } from '../ledger/support/server.js';

const SECRET = 'sixteen:letters-or-more';
const routes = { 'acme/api': {}, 'acme/web': { tags: ['^(?!latest$)', ''] } };

async function start(tls?, secret = `${SECRET}\n`) {
  const [forwarded, log] = [[], []];
  const source = await serve(({ headers }, body, response) => {
    forwarded.push({ authorization: headers.authorization, ...JSON.parse(body) });
    response.end();
  });
  const secretFile = `${tempDir()}/secret`;
  writeFileSync(secretFile, secret);
  const server = createProxy({
    path: '/quay',
    routes,
    forwardTo: source.url,
    secretFile,
    tls,
    log: (line) => log.push(line),
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());

  async function post(body, options = { auth: `quay:${SECRET}` }) {
    const target = { host: '127.0.0.1', port: server.address().port, path: '/quay', method: 'POST', agent: false };
    const call = (tls ? https : http)({ ...target, ...options });
    const [response] = await once(call.end(typeof body === 'string' ? body : JSON.stringify(body)), 'response');
    return response.resume().statusCode;
  }
  return { post, forwarded, log, source, secretFile };
}

describe('with a secret', () => {
  it('takes it from the URL or the body, and passes on only what is needed', async () => {
    const { post, forwarded, log } = await start();
    const build = quayBuild('acme/web');
    expect(await post(build)).toBe(202);
    expect(await post(quayBuild('acme/api', { secret: SECRET, trigger_metadata: { commit_sha: COMMIT } }), {})).toBe(
      202,
    );
    const common = { authorization: `Bearer ${SECRET}`, commit: '42d4a62' };
    expect(forwarded).toEqual([
      { ...common, repository: 'acme/web', id: build.build_id, tag: 'main', branch: 'main' },
      { ...common, repository: 'acme/api', id: expect.any(String), tag: '', branch: '' },
    ]);
    expect(log.join()).not.toContain(SECRET);
  });

  it('refuses all else, and logs none of it', async () => {
    const { post, forwarded, log } = await start();
    const build = quayBuild('acme/api');
    const statuses = await Promise.all([
      post(build, {}),
      post(build, { auth: `quay:${SECRET}x` }),
      post(build, { auth: 'quay:' }),
      post(build, { path: `/quay?secret=${SECRET}` }),
      post({ ...build, secret: [SECRET] }, {}),
      post(build, { path: `/quay/${SECRET}` }),
      post('', { method: 'GET' }),
      post(`{"secret": "${SECRET}"`),
      post({ ...build, padding: 'x'.repeat(300_000) }),
    ]);
    expect(statuses).toEqual([401, 401, 401, 401, 401, 404, 405, 400, 413]);
    expect(forwarded).toEqual([]);
    expect(log.join()).not.toContain(SECRET);
  });

  it.each([...Object.entries(IGNORED_BUILDS), ['null', null]])(
    'answers 200 to %s, and starts nothing',
    async (_, body) => {
      const { post, forwarded } = await start();
      expect(await post(body)).toBe(200);
      expect(forwarded).toEqual([]);
    },
  );

  it('relays a build once, and has Quay send it again if that failed', async () => {
    const { post, forwarded, source, log } = await start();
    const build = quayBuild('acme/api');
    source.next.push(reply(500), drop);
    expect([await post(build), await post(build)]).toEqual([502, 502]);
    expect(log).toEqual([expect.stringContaining('it answered 500'), expect.stringMatching(/closed|ECONNRESET/)]);
    expect((await Promise.all([post(build), post(build), post(build)])).toSorted()).toEqual([200, 200, 202]);
    expect(forwarded).toHaveLength(1);
  });

  it('follows a change of the secret, and never takes an empty or weak one', async () => {
    await expect(start(undefined, 'short')).rejects.toThrow('16 or more');
    const { post, secretFile } = await start();
    writeFileSync(secretFile, `new-${SECRET}`);
    expect(await post(quayBuild('acme/api'))).toBe(401);
    expect(await post(quayBuild('acme/api', { secret: `new-${SECRET}` }))).toBe(202);
    writeFileSync(secretFile, '');
    expect(await post(quayBuild('acme/api'), {})).toBe(500);
  });
});

describe('with a client certificate', async () => {
  const NAME = '*.quay.test';
  const pki = new Certificates();
  afterAll(() => pki.remove());
  const [ca, otherCa] = [await pki.issue('ca'), await pki.issue('other-ca')];
  const { certFile, keyFile } = await pki.issue('relay.test', { by: 'ca' });
  const tls = { name: NAME, caFile: ca.certFile, certFile, keyFile };
  const as = ({ cert, key } = {}) => ({ ca: ca.cert, servername: 'relay.test', cert, key });
  const [quay, foreign] = [await pki.issue(NAME, { by: 'ca' }), await pki.issue(NAME, { by: 'other-ca' })];

  it('relays for the right name under the right authority, with no secret', async () => {
    const { post, forwarded } = await start(tls);
    expect(await post(quayBuild('acme/api'), as(quay))).toBe(202);
    expect(forwarded).toHaveLength(1);
  });

  it.each([
    ['none', undefined, 'no client certificate'],
    ['a self-signed one with the right name', await pki.issue(NAME), 'SELF_SIGNED'],
    ['one of another authority', foreign, 'not trusted'],
    ['one for another name', await pki.issue('a.quay.test', { by: 'ca' }), 'is not for'],
    ['one with the name only as its subject', await pki.issue(NAME, { by: 'ca', dns: 'else.test' }), 'is not for'],
    ['one that another client signed', await pki.issue(NAME, { by: 'a.quay.test' }), 'not trusted'],
    ['one for servers only', await pki.issue(NAME, { by: 'ca', usages: ['serverAuth'] }), 'INVALID_PURPOSE'],
  ])('refuses %s, even with the secret and on a resumed session', async (_, certificate, reason) => {
    const { post, forwarded, log } = await start(tls);
    const options = { ...as(certificate), auth: `quay:${SECRET}`, agent: new Agent() };
    expect([await post(quayBuild('acme/api'), options), await post(quayBuild('acme/api'), options)]).toEqual([
      403, 403,
    ]);
    expect(log[0]).toContain(reason);
    expect(forwarded).toEqual([]);
  });

  it('follows a change of the authority', async () => {
    const caFile = `${tempDir()}/ca`;
    copyFileSync(ca.certFile, caFile);
    const { post } = await start({ ...tls, caFile });
    copyFileSync(otherCa.certFile, caFile);
    expect(await post(quayBuild('acme/api'), as(quay))).toBe(403);
    expect(await post(quayBuild('acme/api'), as(foreign))).toBe(202);
  });

  it("does not start without an authority, and so never falls back on the system's", async () => {
    await expect(start({ ...tls, caFile: '/dev/null' })).rejects.toThrow('holds no certificate');
  });
});
