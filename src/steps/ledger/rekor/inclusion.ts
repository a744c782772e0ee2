import { type KeyObject, verify } from 'node:crypto';
import type { Bundle } from '@sigstore/bundle';
import { toSignedEntity, type TrustMaterial, Verifier } from '@sigstore/verify';
import { sha256 } from '../files/checkout.js';
import { signatureOf } from '../sigstore/read.js';
import { keyOf, type Signature } from '../sigstore/signer.js';
import { base64, entryBody, leafHash, loggedKey, logIdOf, parseCheckpoint } from './entry.js';

export interface Inclusion {
  readonly logKey: KeyObject;
  readonly origin: string;
  readonly logIndex: number;
  readonly uuid: string;
  /** When the log says that it took the entry. Rekor v2 does not say. */
  readonly time: Date | undefined;
  readonly signature: Signature;
}

export const ALWAYS = { start: new Date(0), end: new Date(8.64e15) };

/** Checks that `bundle` proves one of these logs to hold a signature over `data`. It does not judge the signer. */
export function checkInclusion(bundle: Bundle, data: Buffer, logKeys: readonly KeyObject[]): Inclusion {
  const [entry, ...others] = bundle.verificationMaterial.tlogEntries;
  const proof = entry?.inclusionProof;
  if (bundle.content.$case !== 'messageSignature' || !entry || !proof?.checkpoint || others.length > 0) {
    throw new Error('it must hold a signature and one log entry with an inclusion proof');
  }
  const { envelope, origin, size, rootHash } = parseCheckpoint(proof.checkpoint.envelope);
  if (proof.treeSize !== `${size}` || base64(proof.rootHash) !== rootHash) {
    throw new Error('the inclusion proof is not for its checkpoint');
  }
  // The library takes a signer's name for a regular expression.
  if (/\u2014 \S*[()[\]{}*+?|\\]\S* /.test(envelope)) throw new Error('the checkpoint has a malformed signer');
  const logKey = logKeys.find((key) => logIdOf(key, origin).equals(entry.logId.keyId));
  if (!logKey) throw new Error(`it is from a log (${origin}) whose key is not the expected one`);

  const body = Buffer.from(entry.canonicalizedBody);
  const signature = signatureOf(bundle, loggedKey(body));
  const api = entry.kindVersion.version === '0.0.1' ? 1 : 2;
  // The library compares digest and signature, but not the signer.
  if (body.toString() !== entryBody(api, sha256(data), signature)) {
    throw new Error('the log entry is for another file, signature or signer');
  }
  const publicKey = keyOf(signature.credential);
  if (!verify('sha256', data, publicKey, signature.bytes)) throw new Error('the logged signature is not valid');
  // Only the promise vouches for the time, and for an index across shards.
  const promised = entry.inclusionPromise !== undefined;
  if (api === 1 ? !promised : entry.logIndex !== proof.logIndex) throw new Error('its log index is not vouched for');

  const trust: TrustMaterial = {
    certificateAuthorities: [],
    timestampAuthorities: [],
    ctlogs: [],
    tlogs: [{ logID: logIdOf(logKey, origin), baseURL: origin, publicKey: logKey, validFor: ALWAYS }],
    publicKey: () => ({ publicKey, validFor: () => true }),
  };
  new Verifier(trust, { timestampThreshold: 0 }).verify({
    ...toSignedEntity(bundle, data),
    key: { $case: 'public-key', hint: '' },
    timestamps: [],
  });
  const time = promised ? new Date(Number(entry.integratedTime) * 1000) : undefined;
  return { logKey, origin, logIndex: Number(entry.logIndex), uuid: leafHash(body), time, signature };
}
