import { InputError, messageOf } from '../../../../constructs/text/input-error.js';
import { sha256 } from '../files/checkout.js';
import { dig, jsonChunks, parseJson } from '../files/json.js';
import type { Ledger } from '../files/ledger.js';
import { logReceiptName, proofName } from '../files/names.js';
import { pemOf } from '../sigstore/keys.js';
import { parseBundle } from '../sigstore/read.js';
import { isExpiring, type Signature, type Signer } from '../sigstore/signer.js';
import { proofBundle } from '../sigstore/write.js';
import { base64, credentialFromPem, credentialToPem } from './entry.js';
import { checkInclusion, type Inclusion } from './inclusion.js';
import type { Log } from './log.js';

export interface Logged {
  readonly path: string;
  readonly sha256: string;
  readonly log: string;
  readonly proof: string;
  /** The entry's leaf hash. */
  readonly uuid: string;
  readonly logIndex: number;
}

export const describeLogged = ({ path, log, logIndex, proof }: Logged): string =>
  `Logged ${path} in ${log} at index ${logIndex}; the proof is ${proof}`;

const toPending = ({ bytes, credential, timestamp }: Signature) => ({
  signature: base64(bytes),
  signer: credentialToPem(credential),
  timestamp: timestamp && base64(timestamp),
});

function fromPending(pending: unknown): Signature | undefined {
  const [bytes, signer, timestamp] = ['signature', 'signer', 'timestamp'].map((key) => dig(pending, key));
  try {
    return {
      bytes: Buffer.from(`${bytes}`, 'base64'),
      credential: credentialFromPem(`${signer}`),
      timestamp: timestamp ? Buffer.from(`${timestamp}`, 'base64') : undefined,
    };
  } catch {
    return undefined;
  }
}

/** Logs a file once, checks the log's proof, and keeps it. */
export async function record({ checkout, outputs }: Ledger, log: Log, signer: Signer, path: string): Promise<Logged> {
  const data = checkout.read(path);
  const digest = sha256(data);
  const proof = outputs.path(proofName(digest));
  const logKey = await log.publicKey();
  const receipt = { path, sha256: digest, log: { url: log.url, api: log.api, publicKey: pemOf(logKey) } };

  // ECDSA is randomized, so signing again would make a second entry. The signature is saved before it is sent.
  async function submit(): Promise<{ signature: Signature; entry: unknown }> {
    const saved = fromPending(outputs.read(logReceiptName(digest))?.pending);
    if (saved && (await signer.made(saved, data))) {
      const tooLate = log.find && isExpiring(saved.credential);
      const entry = await (tooLate ? log.find?.(digest, saved) : log.add(digest, saved));
      if (entry) return { signature: saved, entry };
    }
    const signature = await signer.sign(data);
    outputs.report(logReceiptName(digest), { ...receipt, pending: toPending(signature) });
    return { signature, entry: await log.add(digest, signature) };
  }

  let inclusion: Inclusion;
  if (checkout.exists(proof)) {
    try {
      inclusion = checkInclusion(parseBundle(parseJson(checkout.read(proof), proof)), data, [logKey]);
    } catch (error) {
      throw new InputError(
        `${proof}: exists, but is no proof from ${log.url}: ${messageOf(error)}. Move it away to log ${path} there.`,
      );
    }
  } else {
    const { signature, entry } = await submit();
    const bundle = proofBundle(digest, signature, entry);
    try {
      inclusion = checkInclusion(parseBundle(bundle), data, [logKey]);
    } catch (error) {
      throw new Error(`Rekor at ${log.url}: its proof for ${path} does not verify: ${messageOf(error)}.`);
    }
    outputs.write(proofName(digest), jsonChunks(bundle));
  }
  const { uuid, logIndex } = inclusion;
  outputs.stableReport(logReceiptName(digest), { ...receipt, uuid, logIndex });
  return { path, sha256: digest, log: log.url, proof, uuid, logIndex };
}
