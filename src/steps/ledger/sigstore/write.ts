import { fingerprint } from './keys.js';
import { isCertificate, type Signature } from './signer.js';

export const BUNDLE_TYPE = 'application/vnd.dev.sigstore.bundle.v0.3+json';
export const PAYLOAD_TYPE = 'application/vnd.in-toto+json';
export const STATEMENT_TYPE = 'https://in-toto.io/Statement/v1';
export const PREDICATE_TYPE = 'https://glyphwork.dev/ledger-seal/v1';

/** What a DSSE signature covers. */
export const signedBytes = (payload: Buffer): Buffer =>
  Buffer.concat([Buffer.from(`DSSEv1 ${PAYLOAD_TYPE.length} ${PAYLOAD_TYPE} ${payload.length} `), payload]);

function material({ credential, timestamp }: Signature, tlogEntries: unknown[]) {
  return {
    ...(isCertificate(credential)
      ? { certificate: { rawBytes: credential.raw.toString('base64') } }
      : { publicKey: { hint: fingerprint(credential).toString('base64') } }),
    tlogEntries,
    timestampVerificationData: timestamp && { rfc3161Timestamps: [{ signedTimestamp: timestamp.toString('base64') }] },
  };
}

/** For `jsonChunks`. The payload comes last, so that the rest can be read without it. */
export const sealBundle = (payload: Buffer, signature: Signature) => ({
  mediaType: BUNDLE_TYPE,
  verificationMaterial: material(signature, []),
  dsseEnvelope: {
    payloadType: PAYLOAD_TYPE,
    signatures: [{ sig: signature.bytes.toString('base64') }],
    payload,
  },
});

export const proofBundle = (sha256: string, signature: Signature, entry: unknown) => ({
  mediaType: BUNDLE_TYPE,
  verificationMaterial: material(signature, [entry]),
  messageSignature: {
    messageDigest: { algorithm: 'SHA2_256', digest: Buffer.from(sha256, 'hex').toString('base64') },
    signature: signature.bytes.toString('base64'),
  },
});
