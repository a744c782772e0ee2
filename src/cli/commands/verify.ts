import type { Command } from 'commander';
import type { VerifyOptions } from '../../steps/ledger/verify.js';
import { collect, FOLDERS, ledgerFlags, report } from '../ledger-options.js';

export function configure(command: Command): void {
  command
    .option('--key <file>', 'public key of the expected signer; repeatable', collect)
    .option('--identity <name>', 'expected keyless signer, compared exactly')
    .option('--issuer <url>', 'its OIDC issuer, compared exactly')
    .option('--trusted-root <file>', 'Sigstore trusted root: certificate authorities, logs, timestamp authorities')
    .option('--rekor-key <file>', 'public key of a log to trust; repeatable. By default, rekor.sigstore.dev', collect)
    .option('--no-seal', 'check only the proofs and CIDs')
    .option('--strict', 'fail if anything could not be checked');
  const open = ledgerFlags(command, FOLDERS);
  command.action((options: VerifyOptions) =>
    report(command, async () => (await import('../../steps/ledger/verify.js')).verify(open(), options)),
  );
}
