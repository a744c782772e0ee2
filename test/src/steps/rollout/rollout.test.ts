import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { packagePath } from '../../../../constructs/text/package-path.js';
import { follow } from '../../../../src/steps/rollout/follow.js';
import { history } from '../../../../src/steps/rollout/history.js';
import { trim } from '../../../../src/steps/rollout/trim.js';
import { deployment } from '../../../cases/delivery.js';
import { runNode, tempDir } from '../../../support/cli.js';
import { GitHubMock } from '../../../support/github/index.js';
import { drop, hang, reply, serve } from '../ledger/support/server.js';

/** Revision 2 of a Deployment, with its counts of all, updated and available pods. */
function state([replicas, updatedReplicas, availableReplicas], more = {}) {
  const { wanted = 2, revision = '2', observed = 5, uid = 'u', version = '10', ...rest } = more;
  const object = deployment('web', { ...rest, spec: { replicas: wanted } });
  const annotations = { ...object.metadata.annotations, 'deployment.kubernetes.io/revision': revision };
  const metadata = { name: 'web', uid, generation: 5, resourceVersion: version, annotations };
  return {
    ...object,
    metadata,
    status: { observedGeneration: observed, replicas, updatedReplicas, availableReplicas },
  };
}

const [BEGUN, DONE] = [state([3, 1, 2]), state([2, 2, 2])];

it.each([
  ['completes', [BEGUN, DONE, undefined], 'reached'],
  ['still has the status of the last one', [state([2, 2, 2], { observed: 4 })], 'timed-out'],
  ['has an old pod left', [state([3, 2, 3])], 'timed-out'],
  ['has a pod that is not ready', [state([2, 2, 1])], 'timed-out'],
  ['is overtaken', [BEGUN, state([2, 2, 2], { revision: '10' })], 'superseded'],
  ['is rolled back before its revision changes', [BEGUN, state([2, 2, 2], { image: 'old' })], 'timed-out'],
  ['is scaled to zero', [BEGUN, state([], { wanted: 0 })], 'timed-out'],
  ['has no replicas from the start', [state([], { wanted: 0 })], 'reached'],
  ['is deleted', [BEGUN, undefined], 'deleted'],
  ['is made anew', [BEGUN, state([2, 2, 2], { uid: 'other' })], 'deleted'],
])('a rollout that %s', async (_, states, outcome) => {
  expect((await follow(states, { uid: 'u', revision: 2, early: false })).outcome).toBe(outcome);
});

it.each([
  ['only put back', [DONE], 'unchanged'],
  ['put back while a pod restarts', [state([2, 2, 1]), DONE], 'unchanged'],
  ['raised by a rollback', [state([2, 0, 2]), DONE], 'reached'],
])('a doubtful revision that was %s', async (_, states, outcome) => {
  const all = [state([2, 2, 2], { observed: 4 }), ...states];
  expect((await follow(all, { uid: 'u', revision: 2, early: false, doubtful: true })).outcome).toBe(outcome);
});

describe('the resource', () => {
  it('loses env values wherever they are, and keeps the rest', () => {
    const object = structuredClone(DONE);
    const valueFrom = { secretKeyRef: { name: 'db', key: 'url' } };
    object.spec.template.spec.initContainers = [
      {
        name: 'init',
        env: [
          { name: 'A', value: 'hunter2' },
          { name: 'B', valueFrom },
        ],
      },
    ];
    object.spec.template.metadata.annotations = { 'kapp.k14s.io/original': 'hunter2', team: 'web' };
    object.metadata.annotations['kubernetes.io/change-cause'] = 'kubectl set env deploy/web A=hunter2';
    Object.assign(object.metadata, {
      managedFields: [{ manager: 'hunter2' }],
      labels: { env: 'prod', annotations: 'x' },
    });

    const httpHeaders = [{ name: 'Authorization', value: 'hunter2' }];
    object.spec.template.spec.containers[0].livenessProbe = { httpGet: { port: 80, httpHeaders } };

    const trimmed = trim(object, ['team']);
    expect(JSON.stringify(trimmed)).not.toContain('hunter2');
    expect(trimmed.spec.template.spec.initContainers[0].env).toEqual([{ name: 'A' }, { name: 'B', valueFrom }]);
    expect(trimmed.spec.template.metadata.annotations).toEqual({ team: 'web' });
    expect(trimmed.metadata.labels).toEqual({ env: 'prod', annotations: 'x' });
  });

  it('fits 64 KB whatever is large, and keeps the images while it can', () => {
    const size = fc.constantFrom(0, 10_000, 31_000, 40_000);
    const property = fc.property(size, size, size, size, (args, label, image, annotation) => {
      const object = state([2, 2, 2], { image: `web${'Δ'.repeat(image)}` });
      object.spec.template.spec.containers[0].args = ['\u0001'.repeat(args)];
      object.metadata.labels = { big: 'Δ'.repeat(label) };
      object.metadata.annotations['deployment.kubernetes.io/x'] = 'Δ'.repeat(annotation);
      const resource = trim(object);
      expect(Buffer.byteLength(JSON.stringify({ resource }))).toBeLessThan(64_000);
      expect(resource).toMatchObject({ kind: 'Deployment', metadata: { name: 'web' }, status: DONE.status });
      expect(resource.spec.template?.spec.containers[0].image.length).toBe(image < 40_000 ? image + 3 : undefined);
    });
    fc.assert(property, { seed: 8, numRuns: 80 });
  });
});

const list = (version, ...items) => reply(200, { metadata: { resourceVersion: version }, items });
const events = (...all) => reply(200, all.map(([type, object]) => `${JSON.stringify({ type, object })}\n`).join(''));

async function apiServer(...replies) {
  const [server, account] = [await serve(hang), tempDir()];
  server.next.push(...replies);
  writeFileSync(`${account}/token`, 'token');
  return { ...server, account };
}

it('the history goes on after errors, and from the present once the past is forgotten', async () => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  const at = (version) => state([], { version });
  const { url, account, requests } = await apiServer(
    reply(503),
    list('10', at('10')),
    events(['MODIFIED', at('11')], ['BOOKMARK', at('12')]),
    drop,
    (_request, _body, response) => response.write('{"type":', () => response.destroy()),
    events(['ERROR', { code: 410 }]),
    list('20', at('19')),
    events(['DELETED', at('21')]),
  );
  const seen = [];
  for await (const each of history({ url, name: 'web', account, pauseMs: 0 }, '10', new AbortController().signal)) {
    seen.push(each?.metadata.resourceVersion);
    if (!each) break;
  }
  expect(seen).toEqual(['10', '11', '19', undefined]);
  expect(requests.map((line) => /resourceVersion=(\d+)/.exec(line)?.[1] ?? 'now').join()).toBe(
    '10,10,10,12,12,12,now,20',
  );
});

describe('the bundled step', () => {
  async function run(replies, more = {}) {
    const [{ url, account }, github] = [await apiServer(...replies), await GitHubMock.start()];
    onTestFinished(() => github.stop());
    github.createRepository('acme/tests');
    const env = {
      RESOURCE: 'deployments',
      NAMESPACE: 'web',
      NAME: 'web',
      UID: 'u',
      REVISION: '2',
      RESOURCE_VERSION: '10',
      KUBERNETES_URL: url,
      ACCOUNT_DIR: account,
      PATIENCE: '600',
      OUTPUT_IMAGE: `${account}/image`,
      DISPATCH_TO: 'acme/tests',
      EVENT_TYPE: 'fallback',
      GH_TOKEN: github.token(),
      GITHUB_API_URL: github.apiUrl,
      ...more,
    };
    const result = await runNode([packagePath('lib/steps/rollout/main.mjs'), 'follow'], { env });
    return { ...result, dispatches: github.dispatches, image: () => readFileSync(env.OUTPUT_IMAGE, 'utf8') };
  }

  it("takes the label's event type over the setting, and lets no odd image into the Workflow", async () => {
    const labelled = await run([list('10', state([2, 2, 2], { labels: { 'actions.github.com/name': 'e2e' } }))]);
    expect([labelled.dispatches[0].event_type, labelled.image()]).toEqual(['e2e', 'ghcr.io/acme/web:1']);
    const odd = await run([list('10', state([2, 2, 2], { image: '{{workflow.name}}' }))]);
    expect([odd.dispatches[0].event_type, odd.image()]).toEqual(['fallback', '']);
  });

  it('gives up in the middle of a watch when its patience is over', async () => {
    const open = (_request, _body, response) => response.flushHeaders();
    expect(await run([list('10', BEGUN), open], { PATIENCE: '0.5' })).toMatchObject({
      code: 0,
      stdout: 'web/web, revision 2: timed-out\n',
      dispatches: [],
    });
  });

  it('fails without the right to list, and when GitHub refuses', async () => {
    expect(await run([reply(403, 'cannot list')])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('cannot list'),
    });
    expect(await run([list('10', DONE)], { GH_TOKEN: 'wrong' })).toMatchObject({ code: 1, dispatches: [] });
  });
});
