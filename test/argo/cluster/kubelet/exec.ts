import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { HOST, TLS } from '../harness/layout.js';
import type { Container } from './container.js';

export const KUBELET_PORT = 10250;

/**
 * Half of `pods/exec`: the command runs, but the caller gets an error in place of its streams. Argo stops containers
 * this way and does not read the answer.
 */
export function serveExec(find: (namespace?: string, pod?: string, name?: string) => Container | undefined): void {
  createServer({ cert: readFileSync(TLS.cert), key: readFileSync(TLS.key) }, async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? '', 'https://kubelet');
    const [, verb, ...target] = pathname.split('/');
    const code = verb === 'exec' ? await find(...target)?.exec(searchParams.getAll('command')) : undefined;
    if (code === undefined) response.writeHead(404).end('The stand-in kubelet only runs commands in containers.');
    else response.writeHead(501).end(`The command ended with ${code}. The stand-in kubelet has no streams.`);
  }).listen(KUBELET_PORT, HOST);
}
