// Hand-written manifests with no hub in them: one webhook, and whatever triggers a test gives it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { tempDir } from '../../../support/cli.js';
import { Dev } from '../../../support/dev.js';

const argo = (kind: string, name: string, spec: object): object => ({
  apiVersion: 'argoproj.io/v1alpha1',
  kind,
  metadata: { name },
  spec,
});

const fromBody = (key: string, dest: string): object => ({
  src: { dependencyName: 'request', dataKey: `body.${key}` },
  dest,
});

/** Creates a Workflow of one template, under the `name` in the request. */
export const workflowTrigger = (template: object, name = 'start'): object => ({
  template: {
    name,
    k8s: {
      operation: 'patch',
      source: {
        resource: argo('Workflow', 'unnamed', { entrypoint: 'main', templates: [{ name: 'main', ...template }] }),
      },
      parameters: [fromBody('name', 'metadata.name')],
    },
  },
});

export const shell = (script: string): object => ({ container: { image: 'busybox', command: ['sh', '-c', script] } });

export const httpTrigger = (url: string, name = 'call'): object => ({
  atLeastOnce: true,
  policy: { status: { allow: [204] } },
  retryStrategy: { steps: 3, duration: '1ms' },
  template: {
    name,
    http: {
      url,
      method: 'POST',
      payload: [fromBody('name', 'name')],
      secureHeaders: [{ name: 'Authorization', valueFrom: { secretKeyRef: { name: 'keys', key: 'api' } } }],
    },
  },
});

export function manifests(triggers: readonly object[], endpoint = '/hook'): string {
  const hook = {
    port: '12000',
    endpoint,
    method: 'POST',
    maxPayloadSize: 4096,
    authSecret: { name: 'keys', key: 'token' },
  };
  const dependencies = [{ name: 'request', eventSourceName: 'source', eventName: 'hook' }];
  return [argo('EventSource', 'source', { webhook: { hook } }), argo('Sensor', 'sensor', { dependencies, triggers })]
    .map((object) => JSON.stringify(object))
    .join('\n---\n');
}

/** A `dev` that stops with the running test. */
export async function startDev(...args: Parameters<typeof Dev.start>): Promise<Dev> {
  const dev = await Dev.start(...args);
  onTestFinished(() => dev.stop());
  return dev;
}

export function serve(triggers: readonly object[], flags: readonly string[] = [], env: object = {}): Promise<Dev> {
  const dir = tempDir();
  writeFileSync(join(dir, 'all.yaml'), manifests(triggers));
  return startDev([dir, ...flags], { env });
}
