import { type KeyObject, X509Certificate } from 'node:crypto';
import { type Bundle, bundleFromJSON } from '@sigstore/bundle';
import { InputError, messageOf } from '../../../../constructs/text/input-error.js';
import { dig, parseJson } from '../files/json.js';
import type { Ledger } from '../files/ledger.js';
import { FILES } from '../files/names.js';
import type { Signature } from './signer.js';
import { BUNDLE_TYPE, PAYLOAD_TYPE, PREDICATE_TYPE, STATEMENT_TYPE } from './write.js';

export function parseBundle(json: unknown): Bundle {
  if (dig(json, 'mediaType') !== BUNDLE_TYPE) throw new Error(`its mediaType is not ${BUNDLE_TYPE}`);
  return bundleFromJSON(json);
}

/** The bundle's signature. `key` stands in if the bundle has no certificate, as it then holds only a hint. */
export function signatureOf({ content, verificationMaterial: material }: Bundle, key: KeyObject): Signature {
  const bytes =
    content.$case === 'dsseEnvelope' ? content.dsseEnvelope.signatures[0]?.sig : content.messageSignature.signature;
  const timestamp = material.timestampVerificationData?.rfc3161Timestamps[0]?.signedTimestamp;
  return {
    bytes: Buffer.from(bytes ?? []),
    credential:
      material.content.$case === 'certificate' ? new X509Certificate(material.content.certificate.rawBytes) : key,
    timestamp: timestamp && Buffer.from(timestamp),
  };
}

export interface Seal {
  readonly bundle: Bundle;
  readonly payload: Buffer;
  readonly ledger: string;
  readonly source: unknown;
  /** Digests by path. */
  readonly subjects: Map<string, string>;
  /** Links and special files that stood in the ledger. */
  readonly skipped: unknown[];
}

function parseSeal(json: unknown): Seal {
  const bundle = parseBundle(json);
  const { content } = bundle;
  if (content.$case !== 'dsseEnvelope' || content.dsseEnvelope.payloadType !== PAYLOAD_TYPE) {
    throw new Error('it holds no in-toto statement');
  }
  const payload = Buffer.from(content.dsseEnvelope.payload);
  const statement = parseJson(payload, 'its statement');
  if (dig(statement, '_type') !== STATEMENT_TYPE || dig(statement, 'predicateType') !== PREDICATE_TYPE) {
    throw new Error(`its type is not ${PREDICATE_TYPE}; a later release of glyphwork may have written it`);
  }
  const [subject, ledger, skipped] = [['subject'], ['predicate', 'ledger'], ['predicate', 'skipped']].map((keys) =>
    dig(statement, ...keys),
  );
  if (!Array.isArray(subject) || typeof ledger !== 'string' || !Array.isArray(skipped)) {
    throw new Error('its statement is incomplete');
  }
  const subjects = new Map(subject.map((one) => [`${dig(one, 'name')}`, `${dig(one, 'digest', 'sha256')}`]));
  return { bundle, payload, ledger, source: dig(statement, 'predicate', 'source'), subjects, skipped };
}

/** Reads what the seal says. It does not check who signed that. */
export function readSeal({ checkout, outputs }: Ledger): Seal {
  const path = outputs.path(FILES.seal);
  const json = parseJson(checkout.read(path), path);
  try {
    return parseSeal(json);
  } catch (error) {
    throw new InputError(`${path}: not a ledger seal: ${messageOf(error)}.`);
  }
}
