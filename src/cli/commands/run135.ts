import type { Command } from 'commander';
import { FOLDERS, ledgerFlags, LOG, PINNING, report, SCHEMA, SIGNER } from '../ledger-options.js';

export function configure(command: Command): void {
  const open = ledgerFlags(
    command,
    [
      ['--execute', 'RUN135_EXECUTE', 'carry the plan out; without it, nothing is signed, sent or rewritten'],
      ['--dry-run', 'RUN135_DRY_RUN', 'only plan, even with --execute'],
      ['--pin', 'RUN135_PIN', 'pin the plan, the mesh event, the seal and the report'],
      ['--rekor', 'RUN135_REKOR', 'log the seal and the report, in the log of --rekor-url or --public'],
      ...PINNING,
      ...SIGNER,
      ...LOG,
      ...FOLDERS,
      ...SCHEMA,
    ],
    ({ run135 }) => run135.execute && !run135.dryRun && run135.rekor,
  );
  command.addHelpText(
    'after',
    '\nSecrets come only from the environment: IPFS_API_AUTHORIZATION, PINATA_JWT. The initiator is GODKEY_IDENTITY.',
  );
  command.action(() => report(command, async () => (await import('../../steps/ledger/run135.js')).run135(open())));
}
