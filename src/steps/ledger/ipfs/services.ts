import { randomUUID } from 'node:crypto';
import { dig } from '../files/json.js';
import { type Call, Service } from '../service.js';
import type { Settings } from '../settings.js';
import { CHUNK_BYTES, LINKS_PER_NODE } from './cid.js';

export interface PinService {
  readonly mode: 'kubo' | 'pinata';
  /** Throws unless the service now holds `bytes` under `cid`. */
  pin(name: string, bytes: Buffer, cid: string): Promise<void>;
}

function upload(name: string, bytes: Buffer, authorization?: string, fields: Record<string, string> = {}): Call {
  const boundary = randomUUID();
  const part = (disposition: string): string => `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\n`;
  const head = [
    ...Object.entries(fields).map(([field, value]) => `${part(`name="${field}"`)}\r\n${value}\r\n`),
    `${part(`name="file"; filename="${encodeURIComponent(name)}"`)}Content-Type: application/octet-stream\r\n\r\n`,
  ];
  return {
    headers: { 'content-type': `multipart/form-data; boundary=${boundary}`, ...(authorization && { authorization }) },
    body: Buffer.concat([Buffer.from(head.join('')), bytes, Buffer.from(`\r\n--${boundary}--\r\n`)]),
  };
}

function compare(service: Service, theirs: unknown, ours: string): void {
  if (typeof theirs !== 'string') throw service.error('the reply holds no CID');
  if (theirs !== ours) throw service.error(`it gave the CID ${theirs}, but these bytes have ${ours}`);
}

// A node's own Import settings would change the CID, so each one is stated.
const KUBO_ADD = `/api/v0/add?${new URLSearchParams({
  'cid-version': '1',
  'raw-leaves': 'true',
  hash: 'sha2-256',
  chunker: `size-${CHUNK_BYTES}`,
  'max-file-links': `${LINKS_PER_NODE}`,
  trickle: 'false',
  pin: 'true',
})}`;

function kubo(service: Service, authorization?: string): PinService {
  return {
    mode: 'kubo',
    async pin(name, bytes, cid) {
      const { body, trailers, headers } = await service.call(KUBO_ADD, upload(name, bytes, authorization));
      // Kubo prints the hash before it pins, and reports a later error after a status of 200.
      const late = trailers['x-stream-error'] ?? headers['x-stream-error'];
      if (late) throw service.error(`${late}`);
      const events = `${body}`.split('\n').flatMap((line) => (line.trim() ? [service.json(line)] : []));
      compare(service, events.map((event) => dig(event, 'Hash')).findLast(Boolean), cid);
    },
  };
}

function pinata(service: Service, jwt: string): PinService {
  return {
    mode: 'pinata',
    async pin(name, bytes, cid) {
      const { body } = await service.call('/v3/files', upload(name, bytes, `Bearer ${jwt}`, { network: 'public' }));
      compare(service, dig(service.json(body), 'data', 'cid'), cid);
    },
  };
}

/** The configured services, in the order to try them. */
export function pinServices({ kubo: node, pinata: account, patience }: Settings): PinService[] {
  const services: PinService[] = [];
  if (node.url) services.push(kubo(new Service('Kubo', node.url, patience, node.authorization), node.authorization));
  if (account.jwt) services.push(pinata(new Service('Pinata', account.url, patience, account.jwt), account.jwt));
  return services;
}
