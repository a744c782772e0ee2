// What a healthy API server does not do on request, from a small server on loopback. test/argo/cluster has the rest.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { toYaml } from '../../../constructs/core/yaml.js';
import { Cluster } from '../../../src/cluster/cluster.js';
import { loadKubeConfig } from '../../../src/cluster/kubeconfig.js';
import { runOf } from '../../../src/cluster/run-status.js';
import { answerRun, listRuns, watchRuns } from '../../../src/cluster/runs.js';
import { tempDir } from '../../support/cli.js';

afterEach(() => vi.unstubAllEnvs());

function saved(text) {
  const file = join(tempDir(), 'config');
  writeFileSync(file, text);
  return file;
}

const kubeconfig = (server, context = 'test') =>
  saved(
    toYaml({
      'current-context': context,
      clusters: [{ name: 'test', cluster: { server, 'insecure-skip-tls-verify': true } }],
      users: [{ name: 'test', user: { token: 'token' } }],
      contexts: [{ name: context, context: { cluster: 'test', user: 'test', namespace: 'argo' } }],
    }),
  );

/** `answer` gives a status and a body. */
async function serve(answer) {
  const server = createServer(async (request, response) => {
    const body = request.method === 'GET' ? undefined : await json(request);
    const [status, reply] = answer(request.method, new URL(request.url, 'http://127.0.0.1'), body);
    response.writeHead(status).end(`${JSON.stringify(reply)}\n`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { server, cluster: new Cluster({ kubeconfig: kubeconfig(`http://127.0.0.1:${server.address().port}`) }) };
}

const workflow = (name, status = {}) => ({ metadata: { name, creationTimestamp: '2030-01-01T00:00:00Z' }, status });

describe('the kubeconfig', () => {
  test('is merged as kubectl does it: the first file wins, and missing ones are passed over', () => {
    const files = [
      join(tempDir(), 'none'),
      kubeconfig('https://127.0.0.1:1', 'a'),
      kubeconfig('https://127.0.0.1:2', 'b'),
    ];
    vi.stubEnv('KUBECONFIG', files.join(delimiter));
    expect(loadKubeConfig({}).currentContext).toBe('a');
    expect(loadKubeConfig({ context: 'b' }).getCurrentCluster().server).toBe('https://127.0.0.1:1');
  });

  test('is never guessed', () => {
    vi.stubEnv('KUBECONFIG', join(tempDir(), 'none'));
    expect(() => loadKubeConfig({})).toThrow('there is no kubeconfig');
    const file = kubeconfig('https://127.0.0.1:1');
    expect(() => loadKubeConfig({ kubeconfig: file, context: 'tset' })).toThrow('Did you mean "test"?');
  });

  test('is not quoted when it is malformed', () => {
    const load = () => loadKubeConfig({ kubeconfig: saved('users:\n- user:\n    token: hunter2\n  : [\n') });
    expect(load).toThrow(/config:\d: not valid YAML/);
    expect(load).not.toThrow('hunter2');
  });
});

test('a cluster that refuses, has no Argo or is down is named as such', async () => {
  const statuses = [401, 404];
  const { server, cluster } = await serve(() => [statuses.shift(), {}]);
  await expect(listRuns(cluster, {})).rejects.toThrow('refuses your credentials');
  await expect(listRuns(cluster, {})).rejects.toThrow('has no Argo Workflows');
  await once(server.close(), 'close');
  await expect(listRuns(cluster, {})).rejects.toThrow(/cannot reach the cluster at http.*ECONNREFUSED/);
});

test('a watch that ends goes on from a new list of several pages, and repeats nothing', async () => {
  const replies = [
    [200, { items: [workflow('a')], metadata: { resourceVersion: '1' } }],
    [200, { type: 'ERROR', object: { code: 410 } }],
    [503, {}],
    [200, { items: [workflow('a')], metadata: { continue: 'more' } }],
    [200, { items: [workflow('b')], metadata: { resourceVersion: '9' } }],
    [200, { type: 'MODIFIED', object: workflow('a', { phase: 'Running' }) }],
    [403, { message: 'no longer yours' }],
  ];
  const asked = [];
  const { cluster } = await serve((_method, { searchParams }) => {
    asked.push(searchParams.get('resourceVersion') ?? searchParams.get('continue'));
    return replies.shift();
  });
  const seen = [];
  await expect(watchRuns(cluster, {}, (runs) => seen.push(...runs))).rejects.toThrow('no longer yours');
  expect(seen.map(({ name, phase }) => `${name} ${phase}`)).toEqual(['a Pending', 'b Pending', 'a Running']);
  expect(asked).toEqual(['', '1', '', '', 'more', '9', '']);
});

test('an approval that loses a race answers the same task again, in compressed nodes too', async () => {
  const waitingAt = (...tasks) => {
    const nodes = Object.fromEntries(
      tasks.map((task) => [task, { name: `run.${task}`, type: 'Suspend', phase: 'Running' }]),
    );
    return workflow('run', { compressedNodes: gzipSync(JSON.stringify(nodes)).toString('base64') });
  };
  const versions = [waitingAt('first'), waitingAt('first', 'second')];
  let stored;
  const { cluster } = await serve((method, _url, body) => {
    if (method === 'POST') return [404, {}];
    if (method === 'GET') return [200, versions.shift()];
    return versions.length > 0 ? [409, {}] : [200, (stored = body)];
  });
  expect(await answerRun(cluster, 'run', { approve: true })).toBe('first');
  expect(runOf(stored).waiting).toEqual(['second']);
  expect(stored.status.nodes).toBeUndefined();
});
