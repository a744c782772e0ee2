import { appendFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { V1PersistentVolumeClaim, V1Pod, V1Service } from '@kubernetes/client-node';
import { ignoreMissing, type Kube } from '../harness/kube.js';
import { HOST, LOGS } from '../harness/layout.js';
import { KUBELET_PORT, serveExec } from './exec.js';
import { podPath, PodWorker } from './pod.js';
import { Services } from './services.js';
import { claimFolder } from './volumes.js';

const NODE = 'stand-in';

const log = (error: unknown): void =>
  appendFileSync(`${LOGS}/kubelet.log`, `${error instanceof Error ? error.stack : String(error)}\n`);

/** The only part of the cluster that is ours. It takes every pod, as there is no scheduler, and runs it. */
export async function startKubelet(kube: Kube): Promise<void> {
  const services = new Services(log);
  const workers = new Map<string, PodWorker>();
  const node = { kube, log, hostsFile: (namespace: string) => services.hostsFile(namespace) };

  async function reconcile(pod: V1Pod, gone: boolean): Promise<void> {
    const { uid = '', name, deletionTimestamp, deletionGracePeriodSeconds = 0 } = pod.metadata ?? {};
    const worker = workers.get(uid);
    if (gone) {
      worker?.stop(0);
      workers.delete(uid);
    } else if (deletionTimestamp) {
      worker?.stop(deletionGracePeriodSeconds);
      await worker?.finished;
      await kube.call('DELETE', podPath(pod), { gracePeriodSeconds: 0, preconditions: { uid } });
    } else if (!pod.spec?.nodeName) {
      await kube.call('POST', `${podPath(pod)}/binding`, { metadata: { name }, target: { name: NODE } });
    } else if (!worker) {
      const started = new PodWorker(pod, node);
      workers.set(uid, started);
      await started.finished;
    }
  }

  await kube.call('POST', '/api/v1/nodes', {
    metadata: { name: NODE },
    status: {
      addresses: [{ type: 'InternalIP', address: HOST }],
      daemonEndpoints: { kubeletEndpoint: { Port: KUBELET_PORT } },
    },
  });
  serveExec((namespace, name, container) =>
    [...workers.values()]
      .find(({ pod }) => pod.metadata?.namespace === namespace && pod.metadata?.name === name)
      ?.containers.find(({ spec }) => spec.name === container),
  );
  await kube.watch<V1Service>('/api/v1/services', (service, gone) => services.onService(service, gone));
  await kube.watch<V1PersistentVolumeClaim>('/api/v1/persistentvolumeclaims', (claim, gone) => {
    if (gone) rm(claimFolder(claim), { recursive: true, force: true }).catch(log);
  });
  await kube.watch<V1Pod>('/api/v1/pods', (pod, gone) => {
    services.onPod(pod, gone);
    reconcile(pod, gone).catch(ignoreMissing).catch(log);
  });
}
