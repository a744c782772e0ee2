import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { pipeline } from 'node:stream';
import type { V1Pod, V1Service, V1ServicePort } from '@kubernetes/client-node';
import { STATE } from '../harness/layout.js';
import { portNumber } from './probes.js';

const isReady = (pod: V1Pod): boolean =>
  !pod.metadata?.deletionTimestamp &&
  (pod.status?.conditions?.some(({ type, status }) => type === 'Ready' && status === 'True') ?? false);

/** Stands in for cluster DNS with a hosts file per namespace, and for kube-proxy with a TCP proxy per Service port. */
export class Services {
  private readonly services = new Map<string, { service: V1Service; proxies: Server[] }>();
  private readonly pods = new Map<string, V1Pod>();
  private readonly hosts = new Map<string, string>();
  private turn = 0;

  constructor(private readonly log: (error: unknown) => void) {
    mkdirSync(`${STATE}/hosts`);
  }

  onService(service: V1Service, gone: boolean): void {
    const { uid = '' } = service.metadata ?? {};
    for (const proxy of this.services.get(uid)?.proxies ?? []) proxy.close();
    this.services.delete(uid);
    const { clusterIP, ports = [], selector } = service.spec ?? {};
    if (!gone && selector) {
      const proxies = (clusterIP === 'None' ? [] : ports).map((port) =>
        createServer({ allowHalfOpen: true }, (client) => this.forward(client, service, port))
          .on('error', this.log)
          .listen(port.port, clusterIP),
      );
      this.services.set(uid, { service, proxies });
    }
    this.refresh();
  }

  onPod(pod: V1Pod, gone: boolean): void {
    if (gone || !pod.status?.podIP) this.pods.delete(pod.metadata?.uid ?? '');
    else this.pods.set(pod.metadata?.uid ?? '', pod);
    // Only headless Services name pods, and those of a StatefulSet have a subdomain.
    if (pod.spec?.subdomain) this.refresh();
  }

  /** The path of the namespace's /etc/hosts, which is kept up to date. */
  hostsFile(namespace: string): string {
    const path = `${STATE}/hosts/${namespace}`;
    const content = ['127.0.0.1 localhost', ...this.entries(namespace), ''].join('\n');
    if (this.hosts.get(namespace) === content) return path;
    this.hosts.set(namespace, content);
    // Running pods have this very file mounted: overwrite it in one write, and never let it be empty.
    if (existsSync(path)) writeFileSync(path, content.padEnd(statSync(path).size, '\n'), { flag: 'r+' });
    else writeFileSync(path, content);
    return path;
  }

  private refresh(): void {
    for (const namespace of this.hosts.keys()) this.hostsFile(namespace);
  }

  private *entries(from: string): Generator<string> {
    for (const { service } of this.services.values()) {
      const { name, namespace } = service.metadata ?? {};
      const suffixes = ['.svc.cluster.local', '.svc', ''].map((suffix) => `.${namespace}${suffix}`);
      const names = (host = ''): string =>
        [...suffixes, ...(namespace === from ? [''] : [])].map((suffix) => host + suffix).join(' ');
      if (service.spec?.clusterIP !== 'None') yield `${service.spec?.clusterIP} ${names(name)}`;
      else {
        for (const { status, spec } of this.selected(service)) {
          yield `${status?.podIP} ${names(name)} ${names(`${spec?.hostname}.${name}`)}`;
        }
      }
    }
  }

  private selected({ metadata, spec }: V1Service): V1Pod[] {
    return [...this.pods.values()].filter(
      (pod) =>
        pod.metadata?.namespace === metadata?.namespace &&
        Object.entries(spec?.selector ?? {}).every(([label, value]) => pod.metadata?.labels?.[label] === value),
    );
  }

  private forward(client: Socket, service: V1Service, { port, targetPort = port }: V1ServicePort): void {
    const ready = this.selected(service).filter(isReady);
    const pod = ready[this.turn++ % ready.length];
    if (!pod) return void client.resetAndDestroy();
    const target = { host: pod.status?.podIP, port: portNumber(targetPort, pod.spec?.containers ?? []) };
    pipeline(client, connect({ ...target, allowHalfOpen: true }), client, () => client.destroy());
  }
}
