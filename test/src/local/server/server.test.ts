import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { glyphwork, tempDir } from '../../../support/cli.js';
import { isAlive } from '../../../support/dev.js';
import { httpTrigger, manifests, serve, shell, startDev, workflowTrigger } from './plain.js';

/** A server that answers with these statuses in turn, and then with the last. */
async function target(...statuses) {
  const seen = [];
  const server = createServer(async (incoming, response) => {
    seen.push({ url: incoming.url, authorization: incoming.headers.authorization, body: await text(incoming) });
    response.writeHead(statuses[seen.length - 1] ?? statuses.at(-1)).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { seen, port: server.address().port, url: `http://127.0.0.1:${server.address().port}` };
}

/** `fetch` would not send a Host of our choice, nor leave `..` in a path. */
async function statusOf(url, { path = new URL(url).pathname, ...options } = {}) {
  const [response] = await once(request(url, { path, agent: false, ...options }).end(), 'response');
  response.resume();
  return response.statusCode;
}

describe('the guards', () => {
  it('refuse foreign pages, missing tokens, large bodies and files outside the outputs', async () => {
    const secret = join(tempDir(), 'secret');
    writeFileSync(secret, 'secret');
    const script = `mkdir -p /out/files; cd /out/files; echo '<script>' > page.html; ln -s ${secret} link; ln -s ${secret}/.. up`;
    const outputs = { artifacts: [{ name: 'files', path: '/out/files' }] };
    const dev = await serve([workflowTrigger({ ...shell(script), outputs })], ['--run-commands']);

    const authorization = `Bearer ${dev.ready.token}`;
    for (const [url, method] of [
      [`${dev.url}/api/state`, 'GET'],
      [`${dev.url}/api/emit`, 'POST'],
      [dev.endpoint('webhook'), 'POST'],
    ]) {
      for (const foreign of [
        { host: 'rebound.example' },
        { host: 'localhost.example' },
        { origin: 'http://localhost:1' },
        { origin: 'null' },
      ]) {
        expect(await statusOf(url, { method, headers: { authorization, ...foreign } })).toBe(403);
      }
    }
    expect((await dev.curl({ name: 'a' }, 'wrong')).status).toBe(401);
    expect((await dev.curl({ name: 'a', padding: 'x'.repeat(5000) })).status).toBe(400);
    expect((await dev.post(`${dev.url}/api/emit`, { glyphs: 'x'.repeat(100_000) })).status).toBe(413);
    expect((await dev.post(`${dev.url}/api/run135`, { maxBytes: 'many' })).status).toBe(400);
    expect((await dev.state()).runs).toEqual([]);

    await dev.curl({ name: 'a' });
    const { run } = await dev.next('run');
    for (const action of ['emit', 'run135', 'runs/a/stop', 'runs/a/answer']) {
      expect((await dev.post(`${dev.url}/api/${action}`, {}, 'wrong')).status).toBe(401);
    }
    expect(run.artifacts.map(({ path }) => path)).toEqual(['artifacts/files/page.html']);
    const file = (name) => `/api/runs/a/files/${encodeURIComponent(name)}`;
    const page = await fetch(dev.url + file('artifacts/files/page.html'));
    expect([await page.text(), page.headers.get('content-type')]).toEqual(['<script>\n', 'application/octet-stream']);
    for (const name of ['artifacts/files/link', 'artifacts/files/up/secret', secret, '../../../copy.git']) {
      expect(await statusOf(dev.url, { path: file(name) })).toBe(404);
    }
    expect(await statusOf(dev.url, { path: '/api/runs/a/files/../../..' })).toBe(404);
    expect(await statusOf(dev.url, { path: '/api/runs/%E0' })).toBe(400);
    expect(JSON.stringify(await dev.state()) + (await (await fetch(dev.url)).text())).not.toContain(dev.ready.token);
  });
});

describe('an HTTP trigger', () => {
  it('is captured, whatever the environment holds', async () => {
    const { seen, url } = await target(204);
    const dev = await serve([httpTrigger(`${url}/repos/acme/site/dispatches`)], [], {
      GITHUB_TOKEN: 'real',
      GITHUB_API_URL: url,
    });
    await dev.curl({ name: 'a' });

    expect((await dev.next('request')).request).toMatchObject({
      target: 'acme/site',
      captured: true,
      ok: true,
      body: '{"name":"a"}',
    });
    expect(seen).toEqual([]);
  });

  it('reaches only what the flags name, with retries and then its dead letter', async () => {
    const [github, flaky, refusing, unnamed] = await Promise.all([
      target(204),
      target(500, 500, 204),
      target(401),
      target(204),
    ]);
    const key = join(tempDir(), 'key');
    writeFileSync(key, 'Bearer given\n');
    const deadLetter = { atLeastOnce: true, ...workflowTrigger({ suspend: { duration: '0' } }, 'dead') };
    const dev = await serve(
      [
        httpTrigger(`${unnamed.url}/api/v3/repos/acme/site/dispatches`, 'github'),
        httpTrigger(`${flaky.url}/flaky`, 'flaky'),
        { ...httpTrigger(`${refusing.url}/refusing`, 'refusing'), dlqTrigger: deadLetter },
        httpTrigger(`${unnamed.url}/unnamed`, 'unnamed'),
      ],
      ['--github-api', github.url, '--send-to', flaky.url, '--send-to', refusing.url, '--secret', `keys/api=${key}`],
      { GITHUB_TOKEN: 'real' },
    );
    await dev.curl({ name: 'a' });
    const outcome = async (end) => (await dev.next('request', (line) => line.request.url.endsWith(end))).request;

    expect(await outcome('dispatches')).toMatchObject({ ok: true, captured: false });
    expect(await outcome('flaky')).toMatchObject({ ok: true, result: '204 on attempt 3' });
    expect(await outcome('refusing')).toMatchObject({ ok: false, result: '401 on attempt 3' });
    expect(await outcome('unnamed')).toMatchObject({ ok: true, captured: true });
    expect((await dev.next('run')).run.name).toBe('a');
    expect(github.seen).toEqual([
      { url: '/repos/acme/site/dispatches', authorization: 'Bearer real', body: '{"name":"a"}' },
    ]);
    expect(flaky.seen[0].authorization).toBe('Bearer given');
    expect(unnamed.seen).toEqual([]);
  });
});

describe('the bounds', () => {
  it('make one run of one name, turn away a backlog, and forget old runs with their files', async () => {
    const dev = await serve([workflowTrigger({ suspend: {} })], ['--history', '2']);
    const approve = async (name) => {
      await expect
        .poll(async () => (await dev.post(`${dev.url}/api/runs/${name}/answer`, { path: '', approve: true })).status, {
          timeout: 60_000,
        })
        .toBe(200);
      return dev.next('run');
    };
    const statuses = [];
    for (const name of ['a', 'a', 'b', 'c']) statuses.push((await dev.curl({ name })).status);
    expect(statuses).toEqual([200, 200, 200, 503]);

    const { outputs } = await approve('a');
    await approve('b');
    await dev.curl({ name: 'c' });
    await approve('c');
    await dev.curl({ name: 'a' });

    const { runs, events } = await dev.state();
    expect(runs.map(({ name }) => name)).toEqual(['c', 'b']);
    expect(events).toMatchObject([{ notes: ['a already exists, so nothing new starts.'] }, { runs: ['c'] }]);
    await expect.poll(() => existsSync(join(outputs, '..')), { timeout: 60_000 }).toBe(false);
  });
});

describe('Ctrl-C', () => {
  it('leaves no process, however stubborn, and no file', async () => {
    const script = 'trap "" TERM INT; sleep 600 & echo $$$$ $!; wait';
    const dev = await serve([workflowTrigger(shell(script))], ['--run-commands']);
    await dev.curl({ name: 'a' });
    const pids = (await dev.next('log')).text.trim().split(' ').map(Number);
    expect(pids.map(isAlive)).toEqual([true, true]);

    expect(await dev.interrupt()).toBe(0);
    await expect.poll(() => pids.map(isAlive), { timeout: 60_000 }).toEqual([false, false]);
    expect(readdirSync(dev.home, { recursive: true }).filter((name) => /glyphwork-dev|\.json/.test(name))).toEqual([]);
  });
});

describe('a project', () => {
  it('is synthesized aside, again on a change, and keeps its last good version', async () => {
    const cwd = tempDir();
    const app = (script) => writeFileSync(join(cwd, 'app.sh'), script);
    const writing = (endpoint) =>
      `cat > "$CDK8S_OUTDIR/all.yaml" <<'END'\n${manifests([workflowTrigger(shell('true'))], endpoint)}\nEND\necho built > built`;
    writeFileSync(join(cwd, 'cdk8s.yaml'), 'app: sh app.sh\n');
    app(writing('/first'));
    const dev = await startDev([], { cwd });
    const first = dev.endpoint('webhook');

    app('echo "main.ts:3: a typo" >&2; exit 1');
    await dev.next('problem', (problem) => problem.text.includes('main.ts:3: a typo'));
    expect((await dev.post(first, { name: 'a' })).status).toBe(200);

    app(writing('/second'));
    const { endpoints } = await dev.next('ready', (ready) => ready.endpoints[0].url.endsWith('/second'));
    expect(endpoints[0].url).toBe(first.replace('first', 'second'));
    expect((await dev.post(first, { name: 'b' })).status).toBe(404);
    expect((await dev.state()).problem).toBeUndefined();
    expect(readdirSync(cwd).toSorted()).toEqual(['app.sh', 'built', 'cdk8s.yaml']);
    expect(readFileSync(join(cwd, 'built'), 'utf8')).toBe('built\n');
  });
});

describe('hand-written manifests', () => {
  it('that Argo would refuse are served with a warning', async () => {
    const dev = await serve([workflowTrigger({ ...shell('true'), retryStratgy: {} })]);

    expect((await dev.next('note')).text).toMatch(/all\.yaml:3: .*"retryStratgy".*"retryStrategy"/);
  });
});

describe('a wrong call', () => {
  it.each([
    [['missing'], 'missing: no such file or folder'],
    [['--repo', 'missing'], 'missing: no such folder'],
    [['--github-api', 'http://127.0.0.1:1'], '--github-api needs a token in GITHUB_TOKEN'],
    [['--ipfs-url', 'kubo:5001'], 'must be an http:// or https:// URL'],
    [['--secret', 'name=value'], 'NAME/KEY=FILE'],
    [['--history', '0'], 'whole number from 1'],
    [['--key', 'key.pem'], 'key.pem: not a private key'],
  ])('%j exits with 2', async (args, message) => {
    const cwd = tempDir();
    writeFileSync(join(cwd, 'key.pem'), 'not a key');

    expect(await glyphwork(['dev', '--port', '0', ...args], { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  it('names a port that is taken', async () => {
    const { port } = await target(204);

    expect(await glyphwork(['dev', '--port', `${port}`], { cwd: tempDir() })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`port ${port} cannot be used`),
    });
  });
});
