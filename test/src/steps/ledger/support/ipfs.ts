import type { IncomingMessage } from 'node:http';
import { importBytes } from 'ipfs-unixfs-importer';
import { reply, serve } from './server.js';

const formOf = ({ headers }: IncomingMessage, body: Buffer): Promise<FormData> =>
  new Response(new Uint8Array(body), { headers: { 'content-type': `${headers['content-type']}` } }).formData();

async function store(held: Map<string, Buffer>, form: FormData, v1: boolean): Promise<string> {
  const file = form.get('file');
  if (!(file instanceof Blob)) throw new Error('file is required');
  const bytes = Buffer.from(await file.arrayBuffer());
  const { cid } = await importBytes(bytes, { put: (block) => block }, { cidVersion: v1 ? 1 : 0, rawLeaves: v1 });
  held.set(`${cid}`, bytes);
  return `${cid}`;
}

/** Kubo's `add`, for faults that the real one cannot be made to show. test/peers has the real one. */
export async function mockKubo() {
  const held = new Map<string, Buffer>();
  const server = await serve(async (request, body, response) => {
    const { pathname, searchParams } = new URL(`${request.url}`, 'http://kubo');
    if (request.method !== 'POST' || pathname !== '/api/v0/add') return response.writeHead(405).end();
    const Hash = await store(held, await formOf(request, body), searchParams.get('cid-version') === '1');
    return response.end(`{"Name":"x","Bytes":1}\n${JSON.stringify({ Name: 'x', Hash, Size: '1' })}\n`);
  });
  return { ...server, held, env: { IPFS_API_URL: server.url } };
}

/** Pinata's v3 upload as documented: a bearer JWT, a multipart `file`, and a `network` that is private unless given. */
export async function mockPinata() {
  const jwt = 'eyJhbGciOiJIUzI1NiJ9.cGluYXRhLXRlc3Q.c2lnbmF0dXJl';
  const networks = { public: new Map<string, Buffer>(), private: new Map<string, Buffer>() };
  const server = await serve(async (request, body, response) => {
    const answer = (status: number, json: object) => reply(status, json)(request, body, response);
    if (request.method !== 'POST' || request.url !== '/v3/files') return answer(404, { error: 'Not found' });
    if (request.headers.authorization !== `Bearer ${jwt}`) return answer(401, { error: 'Not authorized' });
    const form = await formOf(request, body);
    const network = form.get('network') ?? 'private';
    if (network !== 'public' && network !== 'private') return answer(400, { error: 'Invalid network' });
    return answer(200, { data: { id: 'id', cid: await store(networks[network], form, true), network } });
  });
  return { ...server, held: networks.public, jwt, env: { PINATA_URL: server.url, PINATA_JWT: jwt } };
}
