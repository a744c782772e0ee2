import { posix } from 'node:path';
import { messageOf } from '../../../../constructs/text/input-error.js';
import { sha256 } from '../files/checkout.js';
import type { Ledger } from '../files/ledger.js';
import { cidOf } from './cid.js';
import { addReceipts, type Receipt } from './receipts.js';
import { type PinService, pinServices } from './services.js';

export interface Pin {
  readonly path: string;
  readonly status: 'pinned' | 'pending' | 'skipped' | 'failed';
  /** The service that holds it. */
  readonly mode: string | null;
  readonly cid: string | null;
  readonly size: number | null;
  readonly sha256: string | null;
  readonly reason: string | null;
}

export const NO_SERVICE = 'no pinning service is configured (IPFS_API_URL or PINATA_JWT)';

export const skipped = (path: string, reason: string): Pin => ({
  path,
  status: 'skipped',
  mode: null,
  cid: null,
  size: null,
  sha256: null,
  reason,
});

export const receiptsOf = ({ path, status, cid, size, sha256: digest, mode }: Pin): Receipt[] =>
  status === 'pinned' && cid && digest && mode ? [{ path, cid, size: size ?? 0, sha256: digest, mode }] : [];

/** Bounds the uploads in flight, and so the files in memory. It queues nothing, as there may be 100,000 items. */
export async function mapFewAtOnce<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: 4 }, worker));
  return results;
}

/** Pins with the first service that works. One that has failed is not asked again, so a dead one costs one wait. */
export class Pinner {
  /** Each service's first failure. */
  readonly failures = new Map<string, string>();
  private readonly services: PinService[];

  constructor(private readonly ledger: Ledger) {
    this.services = pinServices(ledger.settings);
  }

  async pinBytes(path: string, bytes: Buffer): Promise<Pin> {
    const cid = await cidOf(bytes);
    const result = (status: Pin['status'], mode: string | null, reason: string | null): Pin => {
      return { path, status, mode, cid, size: bytes.length, sha256: sha256(bytes), reason };
    };
    if (this.services.length === 0) return result('pending', 'pending', NO_SERVICE);
    for (const service of this.services) {
      if (this.failures.has(service.mode)) continue;
      try {
        await service.pin(posix.basename(path), bytes, cid);
        return result('pinned', service.mode, null);
      } catch (error) {
        this.failures.set(service.mode, messageOf(error));
      }
    }
    return result('failed', null, [...this.failures.values()].join('; '));
  }

  /** Pins each file that `refuse` has nothing against, and keeps the receipts. */
  async pinFiles(paths: readonly string[], refuse?: (path: string) => string | undefined): Promise<Pin[]> {
    const pins = await mapFewAtOnce(paths, async (path) => {
      const reason = refuse?.(path);
      return reason ? skipped(path, reason) : this.pinBytes(path, this.ledger.checkout.read(path));
    });
    addReceipts(this.ledger.outputs, pins.flatMap(receiptsOf));
    return pins;
  }

  get failureLines(): string[] {
    return [...this.failures.values()].map((failure) => `failed: ${failure}`);
  }
}
