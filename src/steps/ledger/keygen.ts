import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../../constructs/text/input-error.js';
import type { Outcome } from './outcome.js';
import { fingerprint, newKeyPair, pemOf } from './sigstore/keys.js';

/** Writes `<name>.key` and `<name>.pub`. It never replaces a key. */
export function keygen(name: string): Outcome {
  const stem = name.replace(/\.(key|pub|pem)$/, '');
  const [key, pub] = [`${stem}.key`, `${stem}.pub`];
  const taken = [key, pub].filter((file) => lstatSync(file, { throwIfNoEntry: false }));
  if (taken.length > 0) throw new InputError(`${taken.join(', ')}: already there. Give another name.`);

  const { privateKey, publicKey } = newKeyPair();
  mkdirSync(dirname(key), { recursive: true });
  writeFileSync(key, privateKey.export({ type: 'pkcs8', format: 'pem' }), { flag: 'wx', mode: 0o600 });
  writeFileSync(pub, pemOf(publicKey), { flag: 'wx' });
  return {
    ok: true,
    lines: [`${key} signs. It is not encrypted: keep it out of Git.`, `${pub} verifies. Publish it.`],
    report: { privateKey: key, publicKey: pub, fingerprint: fingerprint(publicKey).toString('hex') },
  };
}
