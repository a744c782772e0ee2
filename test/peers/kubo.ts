import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { program } from '../argo/programs.js';
import { Daemons, freePort, type PeerOptions } from './daemon.js';

/** An offline Kubo node. `configure` may change its settings before it starts. */
export async function startKubo(
  { host = '127.0.0.1', port, dir }: PeerOptions = {},
  configure?: (config: Record<string, unknown>) => void,
) {
  const daemons = new Daemons(dir);
  const env = { IPFS_PATH: join(daemons.dir, 'ipfs'), IPFS_TELEMETRY: 'off' };
  await promisify(execFile)(program('ipfs'), ['init', '--profile', 'test'], { env });

  port ??= await freePort(host);
  const file = join(env.IPFS_PATH, 'config');
  const config = JSON.parse(readFileSync(file, 'utf8')) as Record<string, unknown>;
  config.Addresses = { API: `/ip4/${host}/tcp/${port}`, Gateway: [], Swarm: [] };
  configure?.(config);
  writeFileSync(file, JSON.stringify(config));

  const url = `http://${host}:${port}`;
  // With API.Authorizations it refuses, which shows as well that it is up.
  const ready = async () => [200, 403].includes((await fetch(`${url}/api/v0/version`, { method: 'POST' })).status);
  await daemons.start([program('ipfs'), 'daemon', '--offline'], ready, env);
  return { url, stop: daemons.stop };
}
