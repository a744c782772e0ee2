import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { HOST, SERVICE_RANGE } from '../harness/layout.js';

async function ip(commands: readonly string[], ...options: string[]): Promise<void> {
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const running = promisify(execFile)('ip', [...options, '-batch', '-'], { env });
  running.child.stdin?.end(`${commands.join('\n')}\n`);
  await running;
}

/** One bridge joins the pods. Every Service address is local, so that a proxy can listen on it. */
export const createBridge = (): Promise<void> =>
  ip([
    // Without an address of its own, a bridge changes it as ports come and go.
    'link add pods address 02:00:00:00:00:01 type bridge',
    `address add ${HOST}/16 dev pods`,
    'link set pods up',
    `route add local ${SERVICE_RANGE} dev lo src ${HOST}`,
  ]);

export interface PodNetwork {
  readonly address: string;
  /** The network namespace's file. */
  readonly path: string;
  remove(): Promise<void>;
}

let created = 0;

export async function createPodNetwork(): Promise<PodNetwork> {
  const index = created++;
  const name = `pod${index}`;
  const address = HOST.replace(/\d+\.\d+$/, `${1 + Math.floor(index / 250)}.${1 + (index % 250)}`);
  await ip([`netns add ${name}`, `link add ${name} up master pods type veth peer name eth0 netns ${name}`]);
  const routes = [`address add ${address}/16 dev eth0`, `route add ${SERVICE_RANGE} via ${HOST}`];
  await ip(['link set lo up', 'link set eth0 up', ...routes], '-netns', name);
  return { address, path: `/run/netns/${name}`, remove: () => ip([`netns delete ${name}`]) };
}
