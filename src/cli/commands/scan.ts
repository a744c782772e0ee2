import type { Command } from 'commander';
import type { Scroll } from '../../steps/ledger/scrolls/inventory.js';
import { FOLDERS, ledgerFlags, MAX_BYTES, report, SCHEMA } from '../ledger-options.js';

const row = ({ path, size, sha256, scroll_name: name, status, cid }: Scroll): string =>
  [path, size, sha256, name, status, cid].map((cell) => cell ?? '-').join('  ');

export function configure(command: Command): void {
  const open = ledgerFlags(command, [...FOLDERS, ...SCHEMA, ...MAX_BYTES]);
  command.action(() =>
    report(command, async () => {
      const outcome = await (await import('../../steps/ledger/scan.js')).scan(open());
      const rows = function* (): Generator<string> {
        for (const scroll of outcome.report.scrolls) yield row(scroll);
        yield* outcome.lines;
      };
      return { ...outcome, lines: rows() };
    }),
  );
}
