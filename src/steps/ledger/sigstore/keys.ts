import { createHash, createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { readText } from '../../../../constructs/text/decode.js';
import { InputError } from '../../../../constructs/text/input-error.js';
import type { PemSource } from '../settings.js';

export const newKeyPair = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });

export const derOf = (key: KeyObject): Buffer => key.export({ type: 'spki', format: 'der' });
export const pemOf = (key: KeyObject): string => key.export({ type: 'spki', format: 'pem' }).toString();
export const fingerprint = (key: KeyObject): Buffer => createHash('sha256').update(derOf(key)).digest();
export const keyFromDer = (key: Buffer): KeyObject => createPublicKey({ key, type: 'spki', format: 'der' });

function load(source: PemSource, parse: (pem: string) => KeyObject, expected: string): [KeyObject, string] {
  // The file's name goes into messages, so it must not be the key itself.
  if ('file' in source && /-----BEGIN|\n/.test(source.file)) {
    throw new InputError(`${source.name}: takes the path of a file, not the key's text.`);
  }
  const [where, text] = 'file' in source ? [source.file, readText(source.file)] : [source.name, source.text];
  if (/-----BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(text)) {
    throw new InputError(`${where}: the key is encrypted. Give an unencrypted one, such as "glyphwork keygen" makes.`);
  }
  try {
    // Pasting a key indents it, or changes its line ends.
    return [parse(`${text.trim().replace(/\s*[\r\n]\s*/g, '\n')}\n`), where];
  } catch {
    throw new InputError(`${where}: not ${expected}.`);
  }
}

export function loadPrivateKey(source: PemSource): KeyObject {
  const [key, where] = load(source, createPrivateKey, 'a private key in PEM form. "glyphwork keygen" makes one');
  const kind = key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType;
  if (kind !== 'prime256v1') {
    throw new InputError(`${where}: the key must be ECDSA P-256, but is ${kind}. "glyphwork keygen" makes one.`);
  }
  return key;
}

export const loadPublicKey = (source: PemSource): KeyObject =>
  load(source, createPublicKey, 'a public key in PEM form')[0];

/** The key of rekor.sigstore.dev, as Sigstore's trusted root lists it. Its SHA-256 is that log's id. */
export const publicLogKey = (): KeyObject =>
  keyFromDer(
    Buffer.from(
      'MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAE2G2Y+2tabdTV5BcGiBIx0a9fAFwrkBbmLSGtks4L3qX6yYY0zufBnhC8Ur/iy55GhWP/9A/bY2LhC30M9+RYtw==',
      'base64',
    ),
  );
