import { count } from '../../../constructs/text/count.js';
import { lazyRows } from './files/json.js';
import type { Ledger } from './files/ledger.js';
import { FILES } from './files/names.js';
import { type Outcome, some } from './outcome.js';
import { type Scroll, summarize, takeInventory } from './scrolls/inventory.js';

/** Writes the validation report, and returns what to tell people about it. */
export function reportValidation({ outputs, dir }: Ledger, scrolls: readonly Scroll[]): string[] {
  outputs.report(FILES.validation, { results: lazyRows(scrolls, ({ path, errors }) => ({ path, errors })) });
  const { invalid, unresolved_cids: unresolved } = summarize(scrolls);
  return [
    `Scanned ${count(scrolls.length, 'scroll')} in ${dir}: ${invalid} invalid, ${unresolved} without a valid CID.`,
    ...some(scrolls.flatMap(({ path, errors }) => errors.map((error) => `invalid: ${path}: ${error}`))),
  ];
}

export async function scan(ledger: Ledger): Promise<Outcome<{ scrolls: Scroll[] }>> {
  const scrolls = await takeInventory(ledger);
  const summary = summarize(scrolls);
  const lines = reportValidation(ledger, scrolls);
  const { source } = ledger.settings;
  const report = ledger.outputs.report(FILES.scan, { source, ledger: ledger.dir, summary, scrolls });
  return { ok: summary.invalid === 0, lines, report };
}
