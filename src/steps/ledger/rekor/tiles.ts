// Reads an inclusion proof (RFC 6962) out of a log that is served as tiles (c2sp.org/tlog-tiles).
import { createHash } from 'node:crypto';
import type { Service } from '../service.js';

const WIDTH = 256;
const HASH_BYTES = 32;

/** 1234067 is `x001/x234/067`. */
export function tileName(index: number): string {
  const digits = `${index}`;
  const groups = digits.padStart(Math.ceil(digits.length / 3) * 3, '0').match(/.../g) ?? [];
  return groups.map((group, i) => (i < groups.length - 1 ? `x${group}` : group)).join('/');
}

/** The size of the left subtree of a tree with more than one leaf. */
function leftSize(leaves: number): number {
  let size = 1;
  while (size * 2 < leaves) size *= 2;
  return size;
}

export async function inclusionPath(service: Pick<Service, 'call'>, index: number, size: number): Promise<Buffer[]> {
  const tiles = new Map<string, Buffer>();

  async function stored(level: number, position: number): Promise<Buffer> {
    const tile = Math.floor(position / WIDTH);
    const width = Math.min(WIDTH, Math.floor(size / WIDTH ** level) - tile * WIDTH);
    const path = `/tile/${level}/${tileName(tile)}`;
    let hashes = tiles.get(path);
    if (!hashes) {
      // A partial tile may be deleted once the full one exists.
      const partial = width < WIDTH ? await service.call(`${path}.p/${width}`, { accept: [403, 404] }) : undefined;
      hashes = (partial?.status === 200 ? partial : await service.call(path)).body;
      tiles.set(path, hashes);
    }
    const offset = (position % WIDTH) * HASH_BYTES;
    return hashes.subarray(offset, offset + HASH_BYTES);
  }

  async function rootOf(start: number, leaves: number): Promise<Buffer> {
    for (let level = 0; WIDTH ** level <= leaves; level++) {
      if (WIDTH ** level === leaves) return stored(level, start / leaves);
    }
    const left = leftSize(leaves);
    const halves = [await rootOf(start, left), await rootOf(start + left, leaves - left)];
    return createHash('sha256').update('\x01').update(Buffer.concat(halves)).digest();
  }

  const path: Buffer[] = [];
  for (let start = 0, leaves = size; leaves > 1;) {
    const left = leftSize(leaves);
    if (index < start + left) {
      path.unshift(await rootOf(start + left, leaves - left));
      leaves = left;
    } else {
      path.unshift(await rootOf(start, left));
      [start, leaves] = [start + left, leaves - left];
    }
  }
  return path;
}
