import { count } from '../../../constructs/text/count.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { dig } from './files/json.js';
import { Ledger } from './files/ledger.js';
import { FILES } from './files/names.js';
import { type Outcome, some } from './outcome.js';
import { readSeal, type Seal } from './sigstore/read.js';
import { checkCids } from './verify/cids.js';
import { compareFiles, type Differences } from './verify/files.js';
import { type Finding, finding } from './verify/findings.js';
import { checkProofs, type Proofs } from './verify/proofs.js';
import { checkSigner } from './verify/signer.js';
import { Trust, type TrustOptions } from './verify/trust.js';

export interface VerifyOptions extends TrustOptions {
  /** False for outputs that hold only proofs and pins. */
  readonly seal?: boolean;
  /** Fail on whatever could not be checked. */
  readonly strict?: boolean;
}

export interface VerifyReport extends Differences {
  readonly ok: boolean;
  readonly findings: Finding[];
}

const found = finding('seal');
const SAME: Differences = { changed: [], added: [], missing: [] };

function checkSeal(given: Ledger, trust: Trust, { logged }: Proofs) {
  const { checkout, outputs, settings } = given;
  const path = outputs.path(FILES.seal);
  const failed = (message: string) => ({ ...SAME, ledger: given, findings: [found('failed', path, message)] });
  if (!checkout.exists(path)) return failed('missing. To check only the proofs and CIDs, give --no-seal');
  let seal: Seal;
  let ledger: Ledger;
  try {
    seal = readSeal(given);
    ledger = new Ledger({ ...settings, ledger: seal.ledger });
  } catch (error) {
    return failed(messageOf(error).replace(`${path}: `, ''));
  }
  if (settings.ledger && ledger.dir !== given.dir) return failed(`it seals ${ledger.dir}, not ${given.dir}`);

  const { sha256 } = checkout.digest(path);
  const source = ['repository', 'commit'].flatMap((key) => dig(seal.source, key) ?? []).join(' at ');
  const signer = checkSigner(trust, path, seal.bundle, undefined, logged.get(sha256));
  const { findings, ...differences } = compareFiles(ledger, seal);
  if (source && signer[0]?.status === 'ok') signer.push(found('ok', path, `the signer says that it is of ${source}`));
  if (!outputs.isLogged(sha256)) signer.push(found('unchecked', path, 'when it was made: it has no log proof'));
  return { ...differences, ledger, findings: [...signer, ...findings] };
}

/** The seal covers only scrolls, so "Verified" must not seem to speak for a report that anyone could have edited. */
function checkReport({ checkout, outputs }: Ledger): Finding[] {
  const path = outputs.path(FILES.report);
  if (!outputs.has(FILES.report) || outputs.isVouchedFor(checkout.digest(path).sha256)) return [];
  return [finding('file')('unchecked', path, 'its content: no log proof or pin names these bytes')];
}

function describe(findings: readonly Finding[]): string[] {
  const lines = (status: Finding['status'], label: string): string[] =>
    findings
      .filter((one) => one.status === status)
      .map(({ path, message }) => `${label.padEnd(13)}${path ? `${path}: ` : ''}${message}`);
  return [...lines('ok', 'ok'), ...some(lines('unchecked', 'not checked'), 20), ...lines('failed', 'FAILED')];
}

/** Checks a ledger against its seal, proofs and receipts. It reaches no service and writes nothing. */
export async function verify(given: Ledger, options: VerifyOptions): Promise<Outcome<VerifyReport>> {
  const trust = new Trust(options);
  if (given.outputs.list().length === 0 && !given.exists) {
    throw new InputError(
      `${given.outputs.dir}: there is nothing to verify. Run this in the repository, or give --out.`,
    );
  }
  const proofs = checkProofs(given, trust);
  const unsealed = { ...SAME, ledger: given, findings: [found('unchecked', given.dir, 'the scrolls: --no-seal')] };
  const { ledger, ...sealed } = options.seal === false ? unsealed : checkSeal(given, trust, proofs);
  const findings = [...sealed.findings, ...proofs.findings, ...checkReport(ledger), ...(await checkCids(ledger))];

  const tally = (status: Finding['status']): number => findings.filter((one) => one.status === status).length;
  const unchecked = `${count(tally('unchecked'), 'thing')} could not be checked`;
  const objection = [
    tally('failed') > 0 && `${count(tally('failed'), 'check')} failed`,
    !trust.namesSigner && findings.some(({ check }) => check === 'signature') && 'no expected signer was given',
    tally('ok') === 0 && 'nothing could be checked',
    options.strict && tally('unchecked') > 0 && unchecked,
  ].find(Boolean);
  const verdict = objection ? `Not verified: ${objection}.` : `Verified${tally('unchecked') ? `; ${unchecked}` : ''}.`;
  const ok = !objection;
  return { ok, lines: [...describe(findings), verdict], report: { ok, ...sealed, findings } };
}
