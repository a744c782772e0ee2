// The two ways in which Quay can prove who it is.
import { createHash, timingSafeEqual } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';
import { InputError } from '../../../constructs/text/input-error.js';
import { field } from './notification.js';

/** As Argo reads the same file for the EventSource: less one newline. */
export function readSecret(file: string): string {
  const secret = readFileSync(file, 'utf8').replace(/\n$/, '');
  if (!/^[\x21-\x7e]{16,}$/.test(secret)) {
    throw new InputError(
      'the secret must be 16 or more printable ASCII characters, with no space, BOM or carriage return.',
    );
  }
  return secret;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Quay's HTTP client turns the password of a URL into a Basic header. A body template can carry it too. */
export function carriesSecret({ headers }: IncomingMessage, body: unknown, secret: string): boolean {
  const basic = Buffer.from(/^Basic (\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? '', 'base64').toString();
  return [basic.slice(basic.indexOf(':') + 1), field(body, 'secret')].some(
    (given) => typeof given === 'string' && timingSafeEqual(digest(given), digest(secret)),
  );
}

/** Why the peer is not the holder of a trusted certificate with this very name. */
export function certificateProblem(socket: TLSSocket, name: string): string | undefined {
  const certificate = socket.getPeerX509Certificate();
  if (!certificate) return 'no client certificate';
  if (!socket.authorized) return `the client certificate is not trusted (${String(socket.authorizationError)})`;
  return certificate.checkHost(name, { wildcards: false }) ? undefined : `the client certificate is not for ${name}`;
}
