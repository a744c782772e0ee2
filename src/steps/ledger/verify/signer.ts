import type { Bundle } from '@sigstore/bundle';
import { messageOf } from '../../../../constructs/text/input-error.js';
import { type Finding, finding } from './findings.js';
import type { Trust } from './trust.js';

const found = finding('signature');

export function checkSigner(trust: Trust, path: string, bundle: Bundle, data?: Buffer, loggedAt?: Date): Finding[] {
  if (!trust.namesSigner) {
    return [found('unchecked', path, 'who signed it: give --key FILE, or --identity, --issuer and --trusted-root')];
  }
  try {
    const { by, dated } = trust.checkSigner(bundle, data, loggedAt);
    const undated = 'that it was signed while the certificate was valid: no trusted timestamp or log entry dates it';
    return [found('ok', path, `signed by ${by}`), ...(dated ? [] : [found('unchecked', path, undated)])];
  } catch (error) {
    return [found('failed', path, messageOf(error))];
  }
}
