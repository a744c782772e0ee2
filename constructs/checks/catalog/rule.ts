import type { Severity } from '../finding.js';

export interface Rule {
  readonly severity: Severity;
  /** What the rule finds, as docs/rules.md says it. */
  readonly finds: string;
  /** Used where a finding has no more precise fix. */
  readonly fix: string;
}

export const error = (finds: string, fix: string): Rule => ({ severity: 'error', finds, fix });
export const warning = (finds: string, fix: string): Rule => ({ severity: 'warning', finds, fix });
