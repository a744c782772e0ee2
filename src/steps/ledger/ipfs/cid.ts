import { createHash } from 'node:crypto';
import { CID } from 'multiformats/cid';
import { code as RAW } from 'multiformats/codecs/raw';
import { create as multihash } from 'multiformats/hashes/digest';

export const CHUNK_BYTES = 262_144;
export const LINKS_PER_NODE = 174;
const SHA2_256 = 0x12;

/** The CIDv1 that IPFS gives these bytes as a file with raw leaves. */
export async function cidOf(bytes: Uint8Array): Promise<string> {
  if (bytes.length <= CHUNK_BYTES) {
    const cid = CID.createV1(RAW, multihash(SHA2_256, createHash('sha256').update(bytes).digest()));
    // The library joins the text letter by letter, and V8 keeps every piece. A copy is one piece.
    return Buffer.from(cid.toString()).toString();
  }
  const [{ importBytes }, { fixedSize }, { balanced }] = await Promise.all([
    import('ipfs-unixfs-importer'),
    import('ipfs-unixfs-importer/chunker'),
    import('ipfs-unixfs-importer/layout'),
  ]);
  const { cid } = await importBytes(
    bytes,
    { put: (block) => block },
    {
      cidVersion: 1,
      rawLeaves: true,
      chunker: fixedSize({ chunkSize: CHUNK_BYTES }),
      layout: balanced({ maxChildrenPerNode: LINKS_PER_NODE }),
    },
  );
  return cid.toString();
}
