import type { Command } from 'commander';
import { FOLDERS, ledgerFlags, PINNING, report } from '../ledger-options.js';

export function configure(command: Command): void {
  const open = ledgerFlags(command, [...PINNING, ...FOLDERS]);
  command
    .argument('[files...]', 'what to pin; by default every scroll and the seal')
    .addHelpText('after', '\nSecrets come only from the environment: IPFS_API_AUTHORIZATION, PINATA_JWT.')
    .action((files: string[]) =>
      report(command, async () => (await import('../../steps/ledger/pin.js')).pin(open(), files)),
    );
}
