import { isRecord } from '../../../../constructs/text/record.js';
import { sha256 } from '../files/checkout.js';
import { parseJson } from '../files/json.js';
import type { Ledger } from '../files/ledger.js';
import { FILES } from '../files/names.js';
import { refusal } from '../scrolls/guardrails.js';
import { isCid, type Scroll } from '../scrolls/inventory.js';
import { applyEdit, cidEdit } from '../scrolls/write-cid.js';
import { mapFewAtOnce, type Pin, type Pinner, receiptsOf, skipped } from './pinner.js';
import { addReceipts, type Receipt } from './receipts.js';

/** What became of one scroll that had no valid CID. */
export interface Resolution {
  readonly path: string;
  readonly action: 'repinned' | 'planned' | 'pending' | 'skipped' | 'failed';
  readonly reason: string | null;
  readonly mode: string | null;
  readonly prev: string | null;
  readonly cid: string | null;
}

export interface RepinOptions {
  /** Without one, nothing is uploaded or rewritten. */
  readonly pinner: Pinner | undefined;
  /** Whether a new seal follows. If not, a sealed scroll must stay as it is. */
  readonly reseals: boolean;
}

const CHANGED = 'it changed during the run';

/** The scroll's bytes, or why it must be left alone. */
function eligible(ledger: Ledger, scroll: Scroll, sealed: ReadonlyMap<string, string> | undefined): Buffer | string {
  const { path, size, sha256: digest, errors } = scroll;
  if (size === null || digest === null) return errors.join('; ');
  const refused = refusal(ledger.settings.guardrails, path, size);
  if (refused) return refused;
  if (ledger.outputs.isLogged(digest)) return 'it is logged in Rekor, and a rewrite would break the proof';
  if (sealed?.get(path) === digest) return 'it is sealed; run135 with a signer can rewrite it and seal again';
  const bytes = ledger.checkout.read(path);
  if (sha256(bytes) !== digest) return CHANGED;
  try {
    return isRecord(parseJson(bytes, path)) ? bytes : 'it is not a JSON object';
  } catch {
    return `it could not be parsed: ${errors.join('; ')}`;
  }
}

/** Pins the scrolls that have no valid CID, and writes the CID into each. */
export async function repin(ledger: Ledger, scrolls: readonly Scroll[], { pinner, reseals }: RepinOptions) {
  const { checkout, outputs } = ledger;
  const standing = !reseals && outputs.has(FILES.seal);
  const sealed = standing ? (await import('../sigstore/read.js')).readSeal(ledger).subjects : undefined;
  const attempt = async (scroll: Scroll): Promise<{ scroll: Scroll; pin?: Pin; receipt?: Receipt }> => {
    const { path } = scroll;
    const bytes = eligible(ledger, scroll, sealed);
    if (typeof bytes === 'string') return { scroll, pin: skipped(path, bytes) };
    const pin = await pinner?.pinBytes(path, bytes);
    const [receipt] = pin ? receiptsOf(pin) : [];
    if (!receipt) return { scroll, pin };
    const edit = cidEdit(bytes, path, receipt.cid);
    return { scroll, pin, receipt: { ...receipt, written: { sha256: sha256(applyEdit(bytes, path, edit)), ...edit } } };
  };
  const unresolved = scrolls.filter(({ cid }) => !isCid(cid));
  const attempts = await mapFewAtOnce(unresolved, attempt);

  // Receipts first: wherever a crash falls, a rewritten scroll has its receipt.
  addReceipts(
    outputs,
    attempts.flatMap(({ receipt }) => receipt ?? []),
  );

  const resolutions = attempts.map(({ scroll: { path, cid: prev }, pin, receipt }): Resolution => {
    const row = (action: Resolution['action'], reason: string | null, cid: string | null = null): Resolution => {
      return { path, action, reason, mode: pin?.mode ?? null, prev, cid };
    };
    if (!pin) return row('planned', 'only --execute pins and rewrites');
    if (!receipt?.written) return row(pin.status === 'pinned' ? 'failed' : pin.status, pin.reason);
    const bytes = checkout.read(path);
    if (sha256(bytes) !== receipt.sha256) return row('skipped', CHANGED);
    checkout.write(path, [applyEdit(bytes, path, receipt.written)]);
    return row('repinned', prev === null ? 'it had no CID' : 'its CID did not parse', receipt.cid);
  });
  return { resolutions, pins: attempts.flatMap(({ pin }) => pin ?? []) };
}
