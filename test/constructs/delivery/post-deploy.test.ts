import { EventBus, PostDeploy, Step, z } from 'glyphwork';
import { LocalArgo } from 'glyphwork/testing';
import { expect, it } from 'vitest';
import { newChart, problemsOf } from '../workflows/support.js';

const token = { secret: 'github', key: 'token' };

const step = (chart, inputs) => new Step(chart, 'check', { image: 'alpine:3.22', inputs, command: ['true'] });

it.each([
  ['reached', 'Succeeded'],
  ['superseded', 'Skipped'],
  ['timed-out', 'Skipped'],
])('after the outcome %s, the task of the user is %s', async (outcome, phase) => {
  const chart = newChart();
  const run = step(chart, { image: z.string(), namespace: z.string() });
  new PostDeploy(chart, 'after', { bus: new EventBus(chart, 'bus'), namespace: 'web', run });
  const given = [];
  const { nodes } = await new LocalArgo(chart).submit('after', {
    parameters: { name: 'web', uid: 'u', revision: '2', version: '7' },
    fake: { follow: { outputs: { outcome, image: 'web:2' } }, check: ({ inputs }) => (given.push(inputs), {}) },
  });
  expect(nodes.find(({ path }) => path === 'check').phase).toBe(phase);
  expect(given).toEqual(phase === 'Skipped' ? [] : [{ image: 'web:2', namespace: 'web' }]);
});

it.each([
  [{}, 'nothing would happen'],
  [{ dispatch: { repository: 'https://github.com/acme/tests', token } }, 'Did you mean "acme/tests"?'],
  [{ dispatch: { repository: 'acme/tests' } }, 'needs one of "token" and "githubApp"'],
  [{ dispatch: { repository: 'acme/tests', token, eventType: '' } }, '1 to 100 characters'],
  [{ dispatch: { repository: 'acme/tests', token, apiUrl: 'github.example.com' } }, 'must be an HTTP URL'],
  [{ namespace: 'Web App' }, '"Web App" is not the name of a namespace'],
  [{ namespace: '*' }, 'would watch the whole cluster'],
  [{ labels: { team: 'web shop' } }, 'no object can have the label "team=web shop"'],
  [{ deployments: [] }, 'no rollout would count'],
  [{ keepAnnotations: ['kubectl.kubernetes.io/last-applied-configuration'] }, 'holds env values'],
  [{ inputs: { url: z.string() } }, 'needs the input "url"'],
])('refuses %j', ({ inputs, ...props }, expected) => {
  const chart = newChart();
  new PostDeploy(chart, 'after', { bus: new EventBus(chart, 'bus'), run: inputs && step(chart, inputs), ...props });
  expect(problemsOf(chart).join('\n')).toContain(expected);
});
