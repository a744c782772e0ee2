// The stand-in kubelet is ours, so what the scenarios rely on is tested with hand-written manifests.
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { Exec, KubeConfig } from '@kubernetes/client-node';
import { describe, expect, test } from 'vitest';
import { KUBECONFIG, until, useNamespace } from './scenario/index.js';

const ns = useNamespace('kubelet');

const securityContext = {
  runAsNonRoot: true,
  runAsUser: 1000,
  fsGroup: 2000,
  seccompProfile: { type: 'RuntimeDefault' },
};
const confined = { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ['ALL'] } };
const podSpec = (container, rest = {}) => ({
  securityContext,
  containers: [{ name: 'main', image: 'node:24', securityContext: confined, ...container }],
  ...rest,
});

async function start(name, container, rest = {}) {
  const spec = podSpec(container, { restartPolicy: 'Never', ...rest });
  await ns.apply([{ apiVersion: 'v1', kind: 'Pod', metadata: { name, labels: { name } }, spec }]);
}
const ended = (name) => until(name, () => ns.pods({ name }).find((pod) => /Succeeded|Failed/.test(pod.status.phase)));

test('the cluster has no route but to its pods', () => {
  const routes = readFileSync('/proc/net/route', 'utf8').trim().split('\n').slice(1);
  expect(routes.map((route) => route.split('\t')[0])).toEqual(['pods']);
});

describe.concurrent('a pod', () => {
  test('is refused unless it is restricted', async () => {
    await expect(start('open', { securityContext: {} })).rejects.toThrow('violates PodSecurity');
  });

  test('runs as its user in its own namespaces, once its Secret exists', async () => {
    const script = `echo $$$$ $(id -u) $(id -G) $(GREETING) $(cat /secret/word) $(stat -c %u:%g:%a /claim)
      touch /claim/mine; touch /secret/new /new 2>&1 | grep -c Read-only`;
    const claim = { accessModes: ['ReadWriteMany'], resources: { requests: { storage: '1Mi' } } };
    await ns.apply([{ apiVersion: 'v1', kind: 'PersistentVolumeClaim', metadata: { name: 'data' }, spec: claim }]);
    await start(
      'user',
      {
        command: ['sh', '-c', script],
        env: [{ name: 'GREETING', valueFrom: { fieldRef: { fieldPath: 'metadata.name' } } }],
        volumeMounts: [
          { name: 'secret', mountPath: '/secret' },
          { name: 'claim', mountPath: '/claim', subPath: 'a/b' },
        ],
      },
      {
        volumes: [
          { name: 'secret', secret: { secretName: 'late', defaultMode: 0o400 } },
          { name: 'claim', persistentVolumeClaim: { claimName: 'data' } },
        ],
      },
    );
    await until(
      'the pod to wait',
      () => ns.pods({ name: 'user' })[0].status.containerStatuses[0].state.waiting.message,
    );
    await ns.secret('late', { word: 'hidden' });
    expect(ns.log(await ended('user'))).toBe('1 1000 1000 2000 user hidden 0:2000:2775\n2\n');
  });

  test('has only the commands of its image', async () => {
    ns.provide('example.com/tool', { entrypoint: '#!/bin/sh\necho "$1"; node -v 2>/dev/null' });
    await start('tool', { image: 'example.com/tool:1', args: ['given'] });
    const pod = await ended('tool');
    expect([pod.status.phase, ns.log(pod)]).toEqual(['Failed', 'given\n']);
  });

  test('fails to start with a variable that is too long for Linux', async () => {
    await start('long', { command: ['true'], env: [{ name: 'LONG', value: 'x'.repeat(1 << 17) }] });
    expect((await ended('long')).status.containerStatuses[0].state.terminated.reason).toBe('StartError');
  });

  test('is ended at its deadline', async () => {
    await start(
      'late',
      { command: ['sleep', 'infinity'] },
      { activeDeadlineSeconds: 1, terminationGracePeriodSeconds: 0 },
    );
    expect((await ended('late')).status).toMatchObject({ phase: 'Failed', reason: 'DeadlineExceeded' });
  });

  test('takes a signal through pods/exec', async () => {
    await start('exec', { command: ['sh', '-c', 'trap "exit 7" TERM; echo up; sleep infinity & wait'] });
    await until('the trap', () => ns.logs({ name: 'exec' }));
    const config = new KubeConfig();
    config.loadFromFile(KUBECONFIG);
    await new Exec(config).exec(ns.name, 'exec', 'main', ['sh', '-c', 'kill 1'], new PassThrough(), null, null, false);
    expect((await ended('exec')).status.containerStatuses[0].state.terminated.exitCode).toBe(7);
  });

  test('of a Deployment serves through its Service, by name too, and is rolled', async () => {
    const labels = { app: 'web' };
    const roll = async (version) => {
      const server = `require('http').createServer((_, response) => response.end('${version}')).listen(8080)`;
      const container = { command: ['node', '-e', server], readinessProbe: { httpGet: { port: 8080 } } };
      const template = { metadata: { labels }, spec: podSpec(container, { terminationGracePeriodSeconds: 0 }) };
      await ns.apply([
        {
          apiVersion: 'v1',
          kind: 'Service',
          metadata: { name: 'web' },
          spec: { selector: labels, ports: [{ port: 80, targetPort: 8080 }] },
        },
        {
          apiVersion: 'apps/v1',
          kind: 'Deployment',
          metadata: { name: 'web' },
          spec: { selector: { matchLabels: labels }, template },
        },
      ]);
      await until(version, async () => (await (await fetch(await ns.url('web'))).text()) === version);
    };
    await roll('one');
    await roll('two');
    await until('the old pod to go', async () => (await ns.list('Pod', labels)).length === 1);
    await start('client', { command: ['node', '-e', `fetch('http://web').then((r) => r.text()).then(console.log)`] });
    expect(ns.log(await ended('client'))).toBe('two\n');
  });
});
