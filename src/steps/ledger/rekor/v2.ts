import type { KeyObject } from 'node:crypto';
import { messageOf } from '../../../../constructs/text/input-error.js';
import type { Service } from '../service.js';
import { base64, entryBody, entryVersion, hexToBase64, logIdOf, parseCheckpoint, signatureV2 } from './entry.js';
import type { Log } from './log.js';
import { inclusionPath } from './tiles.js';

/** The log answers a repeat with an index and no proof, so the proof is put together from its tiles. */
async function entryFromTiles(tiles: Service, key: KeyObject, index: number, body: string): Promise<unknown> {
  const { envelope, origin, size, rootHash } = await tiles.until(`a checkpoint with entry ${index}`, async () => {
    const checkpoint = parseCheckpoint(`${(await tiles.call('/checkpoint')).body}`);
    return checkpoint.size > index ? checkpoint : undefined;
  });
  const hashes = (await inclusionPath(tiles, index, size)).map(base64);
  return {
    logIndex: `${index}`,
    logId: { keyId: base64(logIdOf(key, origin)) },
    kindVersion: { kind: 'hashedrekord', version: entryVersion(2) },
    inclusionProof: { logIndex: `${index}`, rootHash, treeSize: `${size}`, hashes, checkpoint: { envelope } },
    canonicalizedBody: base64(body),
  };
}

export function rekorV2(service: Service, key: KeyObject, tiles: Service): Log {
  return {
    url: service.url,
    api: 2,
    publicKey: async () => key,
    async add(sha256, signature) {
      const request = { hashedRekordRequestV002: { digest: hexToBase64(sha256), signature: signatureV2(signature) } };
      const reply = await service.postJson('/api/v2/log/entries', JSON.stringify(request), { accept: [409] });
      if (reply.status !== 409) return service.json(reply.body);
      const index = `${reply.headers['x-log-index']}`;
      if (!/^\d{1,15}$/.test(index)) throw service.error('it already holds this entry, but does not say where');
      try {
        return await entryFromTiles(tiles, key, Number(index), entryBody(2, sha256, signature));
      } catch (error) {
        throw new Error(
          `The log holds this entry at index ${index}, but its proof could not be rebuilt (${messageOf(error)}). ` +
            'Set REKOR_TILES_URL to where its checkpoint and tiles are served, and run again.',
        );
      }
    },
  };
}
