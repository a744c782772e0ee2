import { createPublicKey, type KeyObject } from 'node:crypto';
import { isRecord } from '../../../../constructs/text/record.js';
import { dig } from '../files/json.js';
import type { Service } from '../service.js';
import { entryBody, entryVersion, hexToBase64, leafHash } from './entry.js';
import type { Log } from './log.js';

const ENTRIES = '/api/v1/log/entries';
const NOT_V1 = 'If this is a Rekor v2 log, give --rekor-api 2 (REKOR_API_VERSION) and its key.';

function toBundleForm(reply: unknown): unknown {
  const [entry] = isRecord(reply) ? Object.values(reply) : [];
  const proof = dig(entry, 'verification', 'inclusionProof');
  const hashes = dig(proof, 'hashes');
  return {
    logIndex: `${dig(entry, 'logIndex')}`,
    logId: { keyId: hexToBase64(dig(entry, 'logID')) },
    kindVersion: { kind: 'hashedrekord', version: entryVersion(1) },
    integratedTime: `${dig(entry, 'integratedTime')}`,
    inclusionPromise: { signedEntryTimestamp: dig(entry, 'verification', 'signedEntryTimestamp') },
    inclusionProof: proof && {
      logIndex: `${dig(proof, 'logIndex')}`,
      rootHash: hexToBase64(dig(proof, 'rootHash')),
      treeSize: `${dig(proof, 'treeSize')}`,
      hashes: Array.isArray(hashes) ? hashes.map(hexToBase64) : [],
      checkpoint: { envelope: dig(proof, 'checkpoint') },
    },
    canonicalizedBody: dig(entry, 'body'),
  };
}

/** Without a known key, the log is asked for its own. That catches a broken log, but not a false one. */
export function rekorV1(service: Service, key: KeyObject | undefined): Log {
  const find = async (body: string): Promise<unknown> => {
    const call = { headers: { accept: 'application/json' }, accept: [404] };
    const reply = await service.call(`${ENTRIES}/${leafHash(body)}`, call);
    return reply.status === 404 ? undefined : toBundleForm(service.json(reply.body));
  };
  return {
    url: service.url,
    api: 1,
    async publicKey() {
      if (key) return key;
      const call = { headers: { accept: 'application/x-pem-file' }, accept: [404] };
      const { body } = await service.call('/api/v1/log/publicKey', call);
      try {
        return (key = createPublicKey(body));
      } catch {
        throw service.error(`it gave no public key. ${NOT_V1}`);
      }
    },
    find: (sha256, signature) => find(entryBody(1, sha256, signature)),
    async add(sha256, signature) {
      const body = entryBody(1, sha256, signature);
      const reply = await service.postJson(ENTRIES, body, { accept: [404, 409] });
      if (reply.status === 404) throw service.error(`it takes no v1 entries (HTTP 404). ${NOT_V1}`);
      if (reply.status !== 409) return toBundleForm(service.json(reply.body));
      return service.until('the entry that it already holds', () => find(body));
    },
  };
}
