import { once } from 'node:events';
import { connect } from 'node:net';
import type { V1Container, V1Probe } from '@kubernetes/client-node';

export const portNumber = (port: number | string, containers: readonly V1Container[]): number =>
  containers.flatMap(({ ports = [] }) => ports).find(({ name }) => name === port)?.containerPort ?? Number(port);

export interface ProbeTarget {
  readonly spec: V1Container;
  readonly address: string;
  exec(command: readonly string[]): Promise<number>;
}

/** One attempt of an HTTP, TCP or exec probe. */
export async function passes({ httpGet, tcpSocket, exec }: V1Probe, target: ProbeTarget): Promise<boolean> {
  if (exec) return (await target.exec(exec.command ?? [])) === 0;
  const port = portNumber((httpGet ?? tcpSocket)?.port ?? 0, [target.spec]);
  const signal = AbortSignal.timeout(10_000);
  try {
    if (httpGet) {
      const response = await fetch(`http://${target.address}:${port}${httpGet.path}`, { signal, redirect: 'manual' });
      await response.arrayBuffer();
      return response.status < 400;
    }
    const socket = connect({ host: target.address, port, signal });
    await once(socket, 'connect');
    socket.destroy();
    return true;
  } catch {
    return false;
  }
}
