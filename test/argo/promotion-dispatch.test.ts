import { Testing } from 'cdk8s';
import { EventBus, EventSource, Promotion, synthManifests } from 'glyphwork';
import { expect, it } from 'vitest';
import { DIGEST } from '../src/steps/promote/folder.js';
import { judge } from './judge.js';

const chart = Testing.chart();
const secret = { secret: 'hooks', key: 'token' };
const source = new EventSource(chart, 'hooks', { bus: new EventBus(chart, 'bus') });
new Promotion(chart, 'web', {
  repository: 'acme/gitops',
  token: secret,
  environments: [{ name: 'dev', edits: [{ kustomize: 'dev', image: 'web' }] }],
})
  .acceptDispatches({ source, bearer: secret })
  .acceptDispatches(source.addGitHub('github', { secret, repositories: ['acme/gitops'] }));
const manifests = synthManifests(chart);

/** The arguments of each Workflow that Argo's Sensor would create. */
async function started(name, body) {
  const { triggers } = await (
    await judge.sensors(manifests)
  ).deliver({ source: 'hooks', name, data: { header: {}, body } });
  return triggers.map(({ object }) => object.spec.arguments.parameters.map(({ value }) => value));
}

const posted = (client_payload) => started('web', { event_type: 'update-gitops-repo', client_payload });
const delivered = (more) =>
  started('github', {
    'X-GitHub-Event': 'repository_dispatch',
    'X-GitHub-Delivery': '72d3162e-cc78-11e3-81ab-4c9367dc0958',
    action: 'update-gitops-repo',
    repository: { full_name: 'acme/gitops' },
    client_payload: { docker_image_tag: '1.10', git_branch: 'main', commit_message: '{{x}}' },
    ...more,
  });

it("passes Argo's validators", async () => {
  const argo = manifests.filter(({ apiVersion }) => apiVersion.startsWith('argoproj.io'));
  expect((await judge.validate(argo)).map(({ kind, ok }) => [kind, ok]).toSorted()).toEqual(
    ['EventBus', 'EventSource', 'Sensor', 'WorkflowTemplate'].map((kind) => [kind, true]),
  );
});

it("takes GitHub's delivery, with free text as base64", async () => {
  expect(await delivered()).toEqual([['1.10', btoa('main'), btoa('{{x}}')]]);
  for (const other of [{ action: 'other' }, { 'X-GitHub-Event': 'push' }, { repository: { full_name: 'acme/else' } }]) {
    expect(await delivered(other)).toEqual([]);
  }
});

it.each(['v1', DIGEST, `v1@${DIGEST}`])('takes %s alone', async (docker_image_tag) => {
  expect(await posted({ docker_image_tag, git_branch: null })).toEqual([[docker_image_tag, '', '']]);
});

it.each([1.1, '', 'v1\n', '{{x}}', '$(A)', 'r.io/other:1', 'sha256:abc', { a: 'v1' }, null])(
  'starts nothing for the tag %j',
  async (docker_image_tag) => {
    expect(await posted({ docker_image_tag })).toEqual([]);
  },
);

it.each([null, 'v1'])('starts nothing for the payload %j', async (payload) => {
  expect(await posted(payload)).toEqual([]);
});
