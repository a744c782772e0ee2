import { count } from '../../../../constructs/text/count.js';
import type { Ledger } from '../files/ledger.js';
import type { Seal } from '../sigstore/read.js';
import { type Finding, finding } from './findings.js';

export interface Differences {
  readonly changed: string[];
  readonly added: string[];
  readonly missing: string[];
}

const found = finding('file');

/** Compares the ledger with the seal. Names from the seal are only looked up in the listing, and never opened. */
export function compareFiles(ledger: Ledger, { subjects, skipped }: Seal): Differences & { findings: Finding[] } {
  const { scrolls = [], irregular = [], others = [] } = ledger.exists ? ledger.list() : {};
  const known = new Set(skipped);
  const present = new Set([...scrolls, ...irregular]);
  const changed = [
    ...scrolls.filter((path) => subjects.has(path) && ledger.checkout.digest(path).sha256 !== subjects.get(path)),
    ...irregular.filter((path) => subjects.has(path)),
  ];
  const added = [...scrolls, ...irregular.filter((path) => !known.has(path))].filter((path) => !subjects.has(path));
  const missing = [...subjects.keys()].filter((path) => !present.has(path));

  const intact = subjects.size - changed.length - missing.length;
  const findings = [
    ...changed.map((path) => found('failed', path, 'changed since it was sealed')),
    ...added.map((path) => found('failed', path, 'added since the ledger was sealed')),
    ...missing.map((path) => found('failed', path, 'missing, but it is in the seal')),
    ...irregular
      .filter((path) => known.has(path))
      .map((path) => found('unchecked', path, 'a symbolic link or special file, which the seal does not cover')),
    ...others.map((path) => found('unchecked', path, 'not a *.json scroll, so the seal does not cover it')),
    ...(intact > 0 ? [found('ok', undefined, `${intact} of ${count(subjects.size, 'sealed scroll')} unchanged`)] : []),
  ];
  return { changed, added, missing, findings };
}
