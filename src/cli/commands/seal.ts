import type { Command } from 'commander';
import { FOLDERS, ledgerFlags, report, SIGNER } from '../ledger-options.js';

export function configure(command: Command): void {
  const open = ledgerFlags(command, [...SIGNER, ...FOLDERS]);
  command.action(() => report(command, async () => (await import('../../steps/ledger/seal.js')).seal(open())));
}
