import type { KeyObject } from 'node:crypto';
import { InputError } from '../../../../constructs/text/input-error.js';
import { Service } from '../service.js';
import { PUBLIC_REKOR_URL, type Settings } from '../settings.js';
import { loadPublicKey, publicLogKey } from '../sigstore/keys.js';
import type { Signature } from '../sigstore/signer.js';
import { rekorV1 } from './v1.js';
import { rekorV2 } from './v2.js';

/** Entries are in the JSON form that a Sigstore bundle holds. */
export interface Log {
  readonly url: string;
  readonly api: 1 | 2;
  publicKey(): Promise<KeyObject>;
  /** Adds an entry, or gets the one that is there already. */
  add(sha256: string, signature: Signature): Promise<unknown>;
  /** Looks an entry up without adding it. Rekor v2 cannot. */
  find?(sha256: string, signature: Signature): Promise<unknown>;
}

export const NO_LOG = 'Rekor is not configured (REKOR_URL), so nothing was logged.';

export function logOf({ rekor: { url, api, publicKey, tilesUrl }, signing, patience }: Settings): Log | undefined {
  if (!url) return undefined;
  const service = new Service('Rekor', url, patience);
  const key = publicKey && loadPublicKey(publicKey);
  if (api === 1) return rekorV1(service, key ?? (service.url === PUBLIC_REKOR_URL ? publicLogKey() : undefined));
  if (!key) throw new InputError("Rekor v2 needs the log's public key: give --rekor-key FILE or REKOR_PUBLIC_KEY.");
  if (!signing.key && signing.fulcioUrl && !signing.tsaUrl) {
    throw new InputError('Keyless signing with Rekor v2 needs TSA_URL: that log does not say when it took an entry.');
  }
  return rekorV2(service, key, new Service("Rekor's tiles", tilesUrl ?? `${url}/api/v2`, patience));
}
