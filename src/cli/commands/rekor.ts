import type { Command } from 'commander';
import { InputError } from '../../../constructs/text/input-error.js';
import { FILES } from '../../steps/ledger/files/names.js';
import { FOLDERS, ledgerFlags, LOG, report, SIGNER } from '../ledger-options.js';

export function configure(command: Command): void {
  const open = ledgerFlags(command, [...SIGNER, ...LOG, ...FOLDERS], () => true);
  command.argument('[file]', 'what to log; by default the seal').action((file: string | undefined) =>
    report(command, async () => {
      const ledger = open();
      if (!ledger.settings.rekor.url) {
        throw new InputError('No log is configured. Give --rekor-url URL, or --public for the public log.');
      }
      return (await import('../../steps/ledger/rekor.js')).rekor(ledger, file ?? ledger.outputs.path(FILES.seal));
    }),
  );
}
