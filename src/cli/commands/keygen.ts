import type { Command } from 'commander';
import { report } from '../ledger-options.js';

export function configure(command: Command): void {
  command
    .argument('[name]', 'writes <name>.key and <name>.pub', 'glyphwork')
    .option('--json', 'print the result as JSON')
    .action((name: string) => report(command, async () => (await import('../../steps/ledger/keygen.js')).keygen(name)));
}
