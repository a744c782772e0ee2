import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { program } from '../argo/programs.js';
import { answers, Daemons, freePort, type PeerOptions } from './daemon.js';

/**
 * Rekor v2 on files. The server only takes entries, so a deployment puts a web server in front of it for the
 * checkpoint and the tiles. That one runs in this process, so do not block its event loop.
 */
export async function startRekorV2({ host = '127.0.0.1', port = 0, dir }: PeerOptions = {}) {
  const daemons = new Daemons(dir);
  const storage = join(daemons.dir, 'log');
  const [privateKeyFile, publicKeyFile] = [join(daemons.dir, 'log.key'), join(daemons.dir, 'log.pub')];
  const pair = generateKeyPairSync('ed25519');
  const publicKey = pair.publicKey.export({ type: 'spki', format: 'pem' }).toString();
  writeFileSync(privateKeyFile, pair.privateKey.export({ type: 'pkcs8', format: 'pem' }));
  writeFileSync(publicKeyFile, publicKey);

  const inner = await freePort();
  await daemons.start(
    [
      program('rekor-v2'),
      'serve',
      `--storage-dir=${storage}`,
      `--signer-filepath=${privateKeyFile}`,
      `--hostname=${host}`,
      '--checkpoint-interval=100ms',
      '--batch-max-age=20ms',
      '--persistent-antispam',
      `--http-port=${inner}`,
      `--grpc-port=${await freePort()}`,
      `--http-metrics-port=${await freePort()}`,
    ],
    answers(`http://127.0.0.1:${inner}/healthz`),
  );

  const front = createServer((request, response) => {
    const { method, url: path = '', headers } = request;
    if (method === 'POST') {
      const upstream = forward({ host: '127.0.0.1', port: inner, method, path, headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode ?? 502, reply.headers)),
      );
      request.pipe(upstream).on('error', () => response.destroy());
      return;
    }
    const name = /^\/api\/v2\/(checkpoint|tile(\/\w+)+(\.p\/\d+)?)$/.exec(path)?.[1];
    if (name && existsSync(join(storage, name))) response.end(readFileSync(join(storage, name)));
    else response.writeHead(404).end();
  }).listen(port, host);
  await once(front, 'listening');
  daemons.onStop(() => front.close().closeAllConnections());

  return {
    url: `http://${host}:${(front.address() as AddressInfo).port}`,
    publicKey,
    publicKeyFile,
    /** The number of entries. */
    size: async (): Promise<number> => Number(readFileSync(join(storage, 'checkpoint'), 'utf8').split('\n')[1]),
    stop: daemons.stop,
  };
}
