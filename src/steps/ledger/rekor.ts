import type { Ledger } from './files/ledger.js';
import type { Outcome } from './outcome.js';
import { logOf, NO_LOG } from './rekor/log.js';
import { describeLogged, record } from './rekor/record.js';
import { Signer } from './sigstore/signer.js';

export async function rekor(ledger: Ledger, file: string, { ifExists = false } = {}): Promise<Outcome> {
  const path = ledger.checkout.name(file);
  const log = logOf(ledger.settings);
  if (!log) return { ok: true, lines: [NO_LOG], report: { result: 'not configured', path } };
  if (ifExists && !ledger.checkout.exists(path)) {
    return { ok: true, lines: [`There is no ${path}, so nothing was logged.`], report: { result: 'absent', path } };
  }
  const logged = await record(ledger, log, Signer.required(ledger.settings), path);
  return { ok: true, lines: [describeLogged(logged)], report: { result: 'logged', ...logged } };
}
