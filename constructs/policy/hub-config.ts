import type { PolicyRules } from './decision.js';
import { glyphSlug } from './token.js';

/** `rules.json` in a hub's policy ConfigMap: what its steps need to apply the policy again. */
export interface HubConfig extends PolicyRules {
  readonly version: 1;
  /** The repository of a `curl` that names none. */
  readonly repository?: string;
  /** Why an untrusted run skips a glyph, by token. */
  readonly untrusted: Readonly<Record<string, string>>;
  readonly eventType: string;
  readonly targets: readonly string[];
  /** What `mesh_targets` may name: `owner/name` or `owner/*`. */
  readonly permitted: readonly string[];
}

/** Each `repositories*.json` beside it: allowlists by lower-case repository. */
export type PolicyTable = Readonly<Record<string, readonly string[]>>;

/** The task of the hub's DAG that runs a glyph. */
export const glyphTask = (token: string): string => `glyph-${glyphSlug(token)}`;

/** Where a glyph's steps may append lines for the run's summary, from the checkout. It is no part of the work tree. */
export const STEP_SUMMARY = '.git/glyphwork-summary';

/** The hub's own folder in a run's workspace. Beside it is one checkout per glyph, named by its slug. */
export const STATE_DIR = '.glyphwork';
