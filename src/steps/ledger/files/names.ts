/** The version of our own file formats. A later release must go on reading every earlier one. */
export const FORMAT_VERSION = 1;

/** What the steps write into the outputs folder. */
export const FILES = {
  scan: 'ΔSCAN_REPORT.json',
  validation: 'ΔLEDGER_VALIDATION.json',
  seal: 'ΔLEDGER_SEAL.json',
  pins: 'ΔPIN_REPORT.json',
  receipts: 'ΔPIN_RECEIPTS.json',
  plan: 'Δ135_TRIGGER.json',
  event: 'ΔMESH_EVENT_135.json',
  report: 'Δ135_REPORT.json',
  glyph: 'Δ135_GLYPH.json',
} as const;

export const SUPERSEDED = 'superseded';

export const proofName = (sha256: string): string => `rekor_proof_${sha256}.json`;
export const logReceiptName = (sha256: string): string => `rekor_receipt_${sha256}.json`;
export const supersededName = (sha256: string): string => `${SUPERSEDED}/${sha256}.json`;

/** The digest in the name of a proof or of its receipt. */
export const loggedDigest = (name: string): string | undefined =>
  /^rekor_(?:proof|receipt)_([0-9a-f]{64})\.json$/.exec(name)?.[1];

/** Whether a step writes a file of this name, relative to the outputs folder. */
export const isOwnName = (name: string): boolean =>
  Object.values<string>(FILES).includes(name) ||
  loggedDigest(name) !== undefined ||
  /^cid_\w+\.(txt|png)$/.test(name) ||
  /^superseded\/[0-9a-f]{64}\.json$/.test(name);
