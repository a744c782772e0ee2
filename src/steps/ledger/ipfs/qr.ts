import type { Outputs } from '../files/outputs.js';

export interface Qr {
  readonly cid: string;
  readonly txt: string;
  readonly png: string;
}

/** Writes `ipfs://<cid>` as text and as a QR code. */
export async function writeQr(outputs: Outputs, cid: string | null | undefined): Promise<Qr | null> {
  if (!cid) return null;
  const { default: qrcode } = await import('qrcode');
  const address = `ipfs://${cid}`;
  const png = outputs.write(`cid_${cid}.png`, [await qrcode.toBuffer(address, { scale: 6 })]);
  return { cid, txt: outputs.write(`cid_${cid}.txt`, [`${address}\n`]), png };
}
