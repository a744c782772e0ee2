import { createHash, createPublicKey, type KeyObject, X509Certificate } from 'node:crypto';
import { dig } from '../files/json.js';
import { derOf, fingerprint, keyFromDer, pemOf } from '../sigstore/keys.js';
import { type Credential, isCertificate, type Signature } from '../sigstore/signer.js';

export const base64 = (bytes: Uint8Array | string): string => Buffer.from(bytes).toString('base64');
export const hexToBase64 = (hex: unknown): string => base64(Buffer.from(`${hex}`, 'hex'));

export const credentialToPem = (credential: Credential): string =>
  isCertificate(credential) ? credential.toString() : pemOf(credential);

export const credentialFromPem = (pem: string): Credential =>
  pem.includes('BEGIN CERTIFICATE') ? new X509Certificate(pem) : createPublicKey(pem);

export function signatureV2({ bytes, credential }: Signature) {
  const key = isCertificate(credential)
    ? { x509Certificate: { rawBytes: base64(credential.raw) } }
    : { publicKey: { rawBytes: base64(derOf(credential)) } };
  return { content: base64(bytes), verifier: { keyDetails: 'PKIX_ECDSA_P256_SHA_256', ...key } };
}

export const entryVersion = (api: 1 | 2): string => `0.0.${api}`;

/** The exact bytes that a log stores for this signature. Keys are in canonical order. */
export function entryBody(api: 1 | 2, sha256: string, signature: Signature): string {
  const publicKey = { content: base64(credentialToPem(signature.credential)) };
  const spec =
    api === 1
      ? {
          data: { hash: { algorithm: 'sha256', value: sha256 } },
          signature: { content: base64(signature.bytes), publicKey },
        }
      : {
          hashedRekordV002: {
            data: { algorithm: 'SHA2_256', digest: hexToBase64(sha256) },
            signature: signatureV2(signature),
          },
        };
  return JSON.stringify({ apiVersion: entryVersion(api), kind: 'hashedrekord', spec });
}

/** The key of the signer that an entry names. */
export function loggedKey(body: Buffer): KeyObject {
  const spec = dig(JSON.parse(body.toString()), 'spec');
  const decode = (value: unknown): Buffer => Buffer.from(`${value}`, 'base64');
  const verifier = dig(spec, 'hashedRekordV002', 'signature', 'verifier');
  if (!verifier) return createPublicKey(decode(dig(spec, 'signature', 'publicKey', 'content')));
  const certificate = dig(verifier, 'x509Certificate', 'rawBytes');
  if (certificate) return new X509Certificate(decode(certificate)).publicKey;
  return keyFromDer(decode(dig(verifier, 'publicKey', 'rawBytes')));
}

export const leafHash = (body: Uint8Array | string): string =>
  createHash('sha256').update('\0').update(body).digest('hex');

/** The text of a signed note that states a log's size and root. */
export function parseCheckpoint(envelope: string) {
  const [origin = '', size = '', rootHash = ''] = envelope.split('\n');
  if (!/^\d{1,15}$/.test(size)) throw new Error('the checkpoint is malformed');
  return { envelope, origin, size: Number(size), rootHash };
}

/** A log's id is a hash of its key, and for Ed25519 also of its name. */
export function logIdOf(key: KeyObject, origin: string): Buffer {
  if (key.asymmetricKeyType !== 'ed25519') return fingerprint(key);
  return createHash('sha256').update(`${origin}\n\x01`).update(derOf(key).subarray(-32)).digest();
}
