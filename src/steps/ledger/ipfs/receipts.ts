import { InputError } from '../../../../constructs/text/input-error.js';
import { dig } from '../files/json.js';
import { FILES } from '../files/names.js';
import type { Outputs } from '../files/outputs.js';
import type { Edit } from '../scrolls/write-cid.js';

/** Says which bytes a CID names. A file cannot hold its own CID, so this stands apart from it. */
export interface Receipt {
  readonly path: string;
  readonly cid: string;
  readonly size: number;
  readonly sha256: string;
  readonly mode: string;
  /** If the CID was written into the file: the digest after that, and the edit. Undoing it gives the pinned bytes. */
  readonly written?: Edit & { readonly sha256: string };
}

const isReceipt = (value: unknown): value is Receipt =>
  ['path', 'cid', 'sha256'].every((key) => typeof dig(value, key) === 'string');

export function readReceipts(outputs: Outputs): Receipt[] {
  const { receipts } = outputs.read(FILES.receipts) ?? { receipts: [] };
  if (Array.isArray(receipts) && receipts.every(isReceipt)) return receipts;
  throw new InputError(`${outputs.path(FILES.receipts)}: its receipts are damaged. Restore the file.`);
}

export function addReceipts(outputs: Outputs, added: readonly Receipt[]): void {
  if (added.length === 0) return;
  const byPin = new Map<string, Receipt>();
  for (const receipt of [...readReceipts(outputs), ...added]) {
    const key = `${receipt.path} ${receipt.cid}`;
    byPin.set(key, { ...byPin.get(key), ...receipt });
  }
  outputs.stableReport(FILES.receipts, { receipts: [...byPin.keys()].sort().map((key) => byPin.get(key)) });
}
