import { count } from '../../../constructs/text/count.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { jsonChunks, lazyRows } from './files/json.js';
import type { Ledger } from './files/ledger.js';
import { FILES } from './files/names.js';
import { type Outcome, some } from './outcome.js';
import { describeCredential, isExpiring, type Signature, Signer } from './sigstore/signer.js';
import { PREDICATE_TYPE, sealBundle, signedBytes, STATEMENT_TYPE } from './sigstore/write.js';

export interface SealReport {
  readonly path: string;
  readonly sha256: string;
  readonly scrolls: number;
  readonly skipped: readonly string[];
  readonly signer: string;
}

/** Room for a seal's certificate, timestamp and signature, which precede its statement. */
const MAX_HEAD_BYTES = 1 << 16;

/** It holds no time, so the same ledger gives the same statement. */
function statementOf({ checkout, dir, settings }: Ledger, scrolls: readonly string[], skipped: string[]): Buffer {
  const statement = {
    _type: STATEMENT_TYPE,
    predicateType: PREDICATE_TYPE,
    predicate: { ledger: dir, source: settings.source, skipped },
    subject: lazyRows(scrolls, (name) => ({ name, digest: { sha256: checkout.digest(name).sha256 } })),
  };
  return Buffer.concat(Array.from(jsonChunks(statement), (chunk) => Buffer.from(chunk)));
}

/** The signature of the seal that is there, if it is ours, says the same and can still be dated. */
async function standingSignature(ledger: Ledger, signer: Signer, payload: Buffer): Promise<Signature | undefined> {
  const { checkout, outputs } = ledger;
  if (!outputs.has(FILES.seal)) return undefined;
  const path = outputs.path(FILES.seal);
  const { parseBundle, signatureOf } = await import('./sigstore/read.js');
  const key = await signer.publicKey();
  let signature: Signature;
  try {
    const [head] = `${checkout.read(path, MAX_HEAD_BYTES)}`.split('"payload":');
    signature = signatureOf(parseBundle(JSON.parse(`${head}"payload": "AAAA"}}`)), key);
  } catch {
    return undefined;
  }
  if (!outputs.holds(FILES.seal, sealBundle(payload, signature))) return undefined;
  if (ledger.settings.signing.tsaUrl && !signature.timestamp) return undefined;
  const datable =
    !isExpiring(signature.credential) || signature.timestamp || outputs.isLogged(checkout.digest(path).sha256);
  return datable && (await signer.made(signature, signedBytes(payload))) ? signature : undefined;
}

export async function seal(ledger: Ledger, signer = Signer.required(ledger.settings)): Promise<Outcome<SealReport>> {
  const { checkout, outputs } = ledger;
  const { scrolls, irregular } = ledger.list();
  if (scrolls.length === 0) throw new InputError(`${ledger.dir}: holds no *.json scroll, so there is nothing to seal.`);
  const payload = statementOf(ledger, scrolls, irregular);

  const standing = await standingSignature(ledger, signer, payload);
  const signature = standing ?? (await signer.sign(signedBytes(payload)));
  if (!standing) outputs.write(FILES.seal, jsonChunks(sealBundle(payload, signature)));

  const path = outputs.path(FILES.seal);
  const by = describeCredential(signature.credential);
  return {
    ok: true,
    lines: [
      `${standing ? 'Already sealed:' : 'Sealed'} ${count(scrolls.length, 'scroll')} with ${by}: ${path}`,
      ...some(irregular.map((name) => `not sealed: ${name}: a symbolic link or special file`)),
    ],
    report: { path, sha256: checkout.digest(path).sha256, scrolls: scrolls.length, skipped: irregular, signer: by },
  };
}
