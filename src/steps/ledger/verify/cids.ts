import { posix } from 'node:path';
import { count } from '../../../../constructs/text/count.js';
import { messageOf } from '../../../../constructs/text/input-error.js';
import { sha256 } from '../files/checkout.js';
import type { Ledger } from '../files/ledger.js';
import { FILES, isOwnName } from '../files/names.js';
import { cidOf } from '../ipfs/cid.js';
import { readReceipts, type Receipt } from '../ipfs/receipts.js';
import { isCid, readScroll } from '../scrolls/inventory.js';
import { undoEdit } from '../scrolls/write-cid.js';
import { type Finding, finding } from './findings.js';
import { locate, whyAbsent } from './locate.js';

const found = finding('cid');

function pinnedBytes(ledger: Ledger, { path, sha256: digest, written }: Receipt): Buffer | undefined {
  const intact = locate(ledger, digest, path);
  if (intact) return ledger.checkout.read(intact);
  const rewritten = written && locate(ledger, written.sha256, path);
  return rewritten ? undoEdit(ledger.checkout.read(rewritten), path, written) : undefined;
}

/** Nothing, if the CID is that of the bytes. */
async function checkReceipt(ledger: Ledger, receipt: Receipt): Promise<Finding | undefined> {
  const { path, cid } = receipt;
  const bytes = pinnedBytes(ledger, receipt);
  if (bytes) {
    const right = sha256(bytes) === receipt.sha256 && (await cidOf(bytes)) === cid;
    return right ? undefined : found('failed', path, `${cid} is not the CID of the bytes that its receipt names`);
  }
  // Scrolls may be edited and sealed again, whereas a pinned report is always kept.
  return isOwnName(posix.relative(ledger.outputs.dir, path))
    ? found('failed', path, whyAbsent(ledger, path, `pinned as ${cid}`))
    : found('unchecked', path, `${cid}: it names an earlier version, whose bytes are not here`);
}

/** Recomputes the CID of everything that has a receipt. Whether anyone still holds a pin cannot be seen offline. */
export async function checkCids(ledger: Ledger): Promise<Finding[]> {
  const findings: Finding[] = [];
  const receipted = new Set<string>();
  let confirmed = 0;
  try {
    for (const receipt of readReceipts(ledger.outputs)) {
      receipted.add(`${receipt.path} ${receipt.cid}`);
      const problem = await checkReceipt(ledger, receipt);
      if (problem) findings.push(problem);
      else confirmed++;
    }
  } catch (error) {
    findings.push(found('failed', ledger.outputs.path(FILES.receipts), messageOf(error)));
  }

  for (const path of ledger.exists ? ledger.list().scrolls : []) {
    const { cid } = readScroll(ledger, path).scroll;
    if (cid === null || receipted.has(`${path} ${cid}`)) continue;
    const why = isCid(cid) ? 'no receipt says which bytes it names' : 'it does not parse';
    findings.push(found('unchecked', path, `the CID ${cid}: ${why}`));
  }
  if (confirmed === 0) return findings;
  const message = `${count(confirmed, 'CID')} recomputed from the pinned bytes; no IPFS node was asked for them`;
  return [...findings, found('ok', undefined, message)];
}
