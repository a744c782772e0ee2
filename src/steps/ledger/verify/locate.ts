import type { Ledger } from '../files/ledger.js';
import { supersededName } from '../files/names.js';

/** Where the bytes with this digest are now: at the path that a receipt gives, or kept after they were replaced. */
export function locate({ checkout, outputs }: Ledger, sha256: string, ...paths: string[]): string | undefined {
  return [...paths, outputs.path(supersededName(sha256))]
    .map((path) => checkout.name(path))
    .find((path) => checkout.isFile(path) && checkout.digest(path).sha256 === sha256);
}

export const whyAbsent = ({ checkout }: Ledger, path: string, since: string): string =>
  checkout.exists(checkout.name(path)) ? `changed since it was ${since}` : `missing, but it was ${since}`;
