import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { curl, push } from '../../../src/testing/payloads.js';
import { REPOSITORY, SATELLITES } from '../../cases/ledger.js';
import { glyphwork } from '../../support/cli.js';
import { refusal } from '../../support/github/index.js';
import { isAt, isDeadLetter, useHub } from './hub/deployed-hub.js';
import { apiRequests, eventsHandled, KUBECONFIG, until, unusedRights } from './scenario/index.js';

const hub = useHub('faults');
const { ns } = hub;

const TO_SITE = 'POST /repos/acme/site/dispatches';
const isFrom = (ref) => (request) => request.json.client_payload.from === `${REPOSITORY}@${ref}`;
const answers = (ref) =>
  hub.github
    .requestsTo(TO_SITE)
    .filter(isFrom(ref))
    .map(({ status }) => status);
const reached = (ref) => hub.dispatches(ref).map(({ repository }) => repository);

/** The satellite answers the dispatches of one ref with `status()`, while that gives one. */
const answer = (ref, status) =>
  hub.github.failAlways(TO_SITE, (request) => {
    const code = isFrom(ref)(request) && status();
    return code ? refusal(code, 'Scripted') : undefined;
  });

describe.concurrent('a fault', () => {
  test('a satellite that answers 500 twice gets the dispatch once', async () => {
    const commit = hub.commit('refs/heads/flaky');
    const statuses = [500, 500];
    answer(commit.ref, () => statuses.shift());
    await hub.send(push({ ...commit, message: 'ΔSCAN_LAUNCH' }));
    expect((await hub.finished(commit.ref)).phase).toBe('Succeeded');
    await eventsHandled(ns);
    expect(answers(commit.ref)).toEqual([500, 500, 204]);
    expect(reached(commit.ref)).toEqual(SATELLITES);
  });

  test('one that always answers 401 leaves a dead letter, which can be retried', async () => {
    const { ref } = hub.commit('refs/heads/refused');
    const heal = answer(ref, () => 401);
    await hub.send(curl({ ref, glyphs: ['ΔSCAN_LAUNCH'], rekor: false }));
    const run = await hub.finished(ref);
    const letter = await ns.finished(isDeadLetter);
    expect([run.phase, letter.phase]).toEqual(['Succeeded', 'Failed']);
    expect(letter.workflow.metadata.annotations['glyphwork.dev/target']).toBe('acme/site');
    // Five attempts by the Sensor, and one by the dead letter.
    expect(answers(ref)).toEqual(Array(6).fill(401));
    expect(reached(ref)).toEqual(['acme/docs']);

    heal();
    expect(await glyphwork(['runs', 'retry', letter.name, '-n', ns.name], { env: { KUBECONFIG } })).toMatchObject({
      code: 0,
    });
    expect((await ns.finished((each) => isDeadLetter(each) && each !== letter)).phase).toBe('Succeeded');
    const [docs, site] = hub.dispatches(ref);
    expect(site).toEqual({ ...docs, repository: 'acme/site' });
  });

  test('a delivery that comes again, during its run and after it, starts nothing more', async () => {
    const commit = hub.commit('refs/heads/twice');
    const delivery = randomUUID();
    const deliver = async () =>
      expect(await hub.send(push({ ...commit, message: 'ΔSCAN_LAUNCH' }), { delivery })).toBe(200);
    await Promise.all([deliver(), deliver()]);
    await until('the run to start', () => ns.runs(isAt(commit.ref))[0]?.phases.gate);
    await deliver();
    const run = await hub.finished(commit.ref);
    const { status } = run.workflow;
    await deliver();
    await eventsHandled(ns);

    expect(ns.runs(isAt(commit.ref))).toEqual([run]);
    expect((await ns.get('Workflow', run.name)).status).toEqual({ ...status, phase: 'Succeeded' });
    expect(ns.pods(run)).toHaveLength(5);
    // GitHub has no idempotency key, so the satellites hear it again. They know it by its id.
    expect(new Set(hub.dispatches(commit.ref).map(({ client_payload }) => client_payload.delivery))).toEqual(
      new Set([delivery]),
    );
  });
});

test('only the satellite that failed for good raised an alarm', () => {
  const targets = ns.runs(isDeadLetter).map(({ parameters }) => parameters.targets);
  expect(targets).toEqual(['acme/site', 'acme/site']);
  const failures = ns
    .logs({ 'sensor-name': 'hub' })
    .split('\n')
    .filter((line) => line.includes('"level":"error"'));
  expect(failures.length).toBeGreaterThan(0);
  expect(failures.filter((line) => !line.includes('acme-site'))).toEqual([]);
});

/** Whether the account of a Role has a rule's first right. */
async function isAllowed(role, { apiGroups: [group], resources: [resource], verbs: [verb] }) {
  const { subjects } = (await ns.list('RoleBinding')).find(({ roleRef }) => roleRef.name === role);
  const user = `system:serviceaccount:${ns.name}:${subjects[0].name}`;
  const spec = { user, resourceAttributes: { namespace: ns.name, group, resource, verb } };
  return (await ns.kube.call('POST', '/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec })).status.allowed;
}

describe('the Roles', () => {
  test('give no right that these runs did not use, and lack none', async () => {
    expect(await unusedRights(ns)).toEqual([]);
    expect(apiRequests(ns).filter(({ allowed }) => !allowed)).toEqual([]);
  });

  test('cannot lose a rule', async () => {
    const roles = await ns.list('Role');
    expect(roles.length).toBeGreaterThan(0);
    for (const { metadata, rules } of roles) {
      for (const [index, rule] of rules.entries()) {
        const refusals = () =>
          apiRequests(ns).filter(({ allowed, resource }) => !allowed && rule.resources.includes(resource));
        const before = refusals().length;
        await ns.patch('Role', metadata.name, { rules: rules.toSpliced(index, 1) });
        await until('RBAC to notice', async () => !(await isAllowed(metadata.name, rule)));
        const commit = hub.commit(`refs/heads/without-${metadata.name}-${index}`);
        await hub.send(push({ ...commit, message: 'ΔWCI_CLASS_DEPLOY' }));
        await until(`a refusal without ${rule.resources}`, () => refusals().length > before);

        // Either no Workflow comes into being, or its first pod cannot report.
        await ns.caughtUp();
        const [run] = ns.runs(isAt(commit.ref));
        const nodes = () => Object.values(run.workflow.status.nodes);
        if (run) await until('a broken step', () => nodes().some(({ phase }) => phase === 'Error'));
        await ns.patch('Role', metadata.name, { rules });
        await until('RBAC to notice', () => isAllowed(metadata.name, rule));
        await hub.finished(commit.ref);
      }
    }
  });
});
