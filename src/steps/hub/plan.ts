import { join } from 'node:path';
import type { Decision } from '../../../constructs/policy/decision.js';
import { STATE_DIR } from '../../../constructs/policy/hub-config.js';

/** What the gate decided. It leaves this in the workspace for the summary. */
export interface Plan {
  readonly repository: string;
  readonly ref: string;
  readonly trusted: boolean;
  readonly rekor: boolean;
  readonly decision: Decision;
  readonly run: readonly string[];
  /** Why an allowed glyph does not run, by token. */
  readonly skipped: Readonly<Record<string, string>>;
  /** Where it forwards to. */
  readonly targets: readonly string[];
  /** What else the request's `mesh_targets` held. */
  readonly malformed: readonly string[];
  /** No Sensor saw the request. */
  readonly byHand: boolean;
  /** Why the run fails at the gate, if it does. */
  readonly refusal?: string;
}

/** Files in the workspace, which is the working directory of the hub's steps. */
export const PLAN_FILE = join(STATE_DIR, 'plan.json');
export const COMMIT_FILE = join(STATE_DIR, 'commit');
export const FAN_OUT_FILE = join(STATE_DIR, 'fan-out');
