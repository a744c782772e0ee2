import { createPublicKey } from 'node:crypto';
import { messageOf } from '../../../../constructs/text/input-error.js';
import { dig, parseJson } from '../files/json.js';
import type { Ledger } from '../files/ledger.js';
import { loggedDigest, logReceiptName, proofName } from '../files/names.js';
import { checkInclusion } from '../rekor/inclusion.js';
import { parseBundle } from '../sigstore/read.js';
import { type Finding, finding } from './findings.js';
import { locate, whyAbsent } from './locate.js';
import { checkSigner } from './signer.js';
import type { Trust } from './trust.js';

export interface Proofs {
  readonly findings: Finding[];
  /** By digest, the files that a trusted log holds, and since when if it says. */
  readonly logged: Map<string, Date | undefined>;
}

const found = finding('log');

function checkProof(ledger: Ledger, trust: Trust, digest: string, logged: Proofs['logged']): Finding[] {
  const { checkout, outputs } = ledger;
  const proof = outputs.path(proofName(digest));
  const receipt = outputs.read(logReceiptName(digest));
  const named = typeof receipt?.path === 'string' ? receipt.path : undefined;
  if (!outputs.has(proofName(digest))) {
    return receipt?.pending
      ? [found('unchecked', named, 'whether it is logged: the upload did not finish, so there is no proof')]
      : [found('failed', proof, `missing, but ${named} was logged`)];
  }

  // A proof is a plain Sigstore bundle, which does not name its file.
  const path = locate(ledger, digest, ...(named ? [named] : outputs.list().map((name) => outputs.path(name))));
  if (!path) return [found('failed', named ?? proof, named ? whyAbsent(ledger, named, 'logged') : 'its file is gone')];
  const data = checkout.read(path);
  const bundle = parseBundle(parseJson(checkout.read(proof), proof));

  // The receipt's key proves nothing about the log, but still shows a damaged proof.
  const claimed = trust.namesLogs ? undefined : dig(receipt, 'log', 'publicKey');
  const keys = [...trust.logKeys, ...(typeof claimed === 'string' ? [createPublicKey(claimed)] : [])];
  const { logKey, origin, logIndex, uuid, time } = checkInclusion(bundle, data, keys);
  if (receipt && !receipt.pending && (receipt.uuid !== uuid || receipt.logIndex !== logIndex)) {
    throw new Error('its receipt names another entry');
  }
  if (time) trust.checkLogTime(logKey, time);

  if (!trust.logKeys.includes(logKey)) {
    const doubt = `that ${origin} is a log to trust. The proof fits the key in its own receipt; give --rekor-key FILE`;
    return [found('unchecked', path, doubt), ...checkSigner(trust, proof, bundle, data)];
  }
  logged.set(digest, time);
  return [
    found('ok', path, `logged in ${origin} at index ${logIndex}${time ? `, on ${time.toISOString()}` : ''}`),
    ...checkSigner(trust, proof, bundle, data, time),
  ];
}

export function checkProofs(ledger: Ledger, trust: Trust): Proofs {
  const logged: Proofs['logged'] = new Map();
  const digests = new Set(ledger.outputs.list().flatMap((name) => loggedDigest(name) ?? []));
  const findings = [...digests].flatMap((digest) => {
    try {
      return checkProof(ledger, trust, digest, logged);
    } catch (error) {
      return [found('failed', ledger.outputs.path(proofName(digest)), messageOf(error))];
    }
  });
  return { findings, logged };
}
