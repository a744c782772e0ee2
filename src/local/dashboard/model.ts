// What the server tells the dashboard.
import type { Phase, RunNode } from '../workflows/model.js';

export interface Verdict {
  readonly repository: string;
  readonly requested: readonly string[];
  readonly unknown: readonly string[];
  readonly allowed: readonly string[];
  readonly denied: readonly string[];
}

export interface EventRecord {
  readonly id: string;
  readonly time: number;
  /** The endpoint, such as `/glyph`. */
  readonly endpoint: string;
  /** GitHub's name for the event, or `webhook`. */
  readonly type: string;
  /** The hub's decision, if the event held a glyph. */
  readonly verdict?: Verdict;
  readonly runs: string[];
  /** Why it was refused or started nothing, and what could not be evaluated. */
  readonly notes: string[];
  readonly refused?: boolean;
}

export interface Dispatch {
  readonly id: number;
  readonly time: number;
  /** The event behind it, if a trigger sent it. */
  readonly event?: string;
  /** The run behind it, if a step sent it. */
  readonly run?: string;
  /** `owner/repo` for a GitHub dispatch, else the host. */
  readonly target: string;
  readonly method: string;
  readonly url: string;
  readonly body: string;
  /** It went no further than this machine. */
  readonly captured: boolean;
  readonly ok: boolean;
  /** The status, or why there was none. */
  readonly result: string;
}

export interface PolicyTable {
  readonly glyphs: readonly string[];
  readonly strict: boolean;
  /** The repository that a request means when it names none. */
  readonly home?: string;
  readonly repositories: readonly { readonly name: string; readonly allowed: readonly string[] }[];
}

export interface Pin {
  readonly path: string;
  readonly status: string;
  readonly cid: string;
  readonly service: string;
  readonly reason: string;
}

export interface Proof {
  /** The file that was logged. */
  readonly path: string;
  readonly index: string;
  readonly uuid: string;
  /** The artifact that holds the proof. */
  readonly file?: string;
}

/** What a run's ledger reports say. A list may be cut short, the counts never are. */
export interface LedgerView {
  readonly files?: number;
  readonly unresolved?: number;
  readonly mode?: string;
  readonly time?: string;
  readonly validation?: {
    readonly invalid: number;
    readonly results: readonly { readonly path: string; readonly errors: readonly string[] }[];
  };
  readonly guardrails?: Guardrails;
  readonly proofs: readonly Proof[];
  readonly pins: readonly Pin[];
  /** What auto-repin did, or why it did not. */
  readonly resolution: readonly Pin[];
  readonly latest?: { readonly cid: string; readonly qr?: string };
}

export interface Guardrails {
  readonly maxBytes: string;
  readonly allow: string;
  readonly deny: string;
}

export interface RunControls extends Guardrails {
  readonly execute: boolean;
  readonly resolve: boolean;
  readonly pin: boolean;
  readonly rekor: boolean;
}

export interface RunSummary {
  readonly name: string;
  readonly event?: string;
  readonly glyphs: readonly string[];
  readonly phase: Phase;
  readonly message?: string;
  readonly startedAt: number;
  readonly finishedAt?: number;
  readonly waiting: boolean;
  /** How many steps were shown and not run. */
  readonly shown: number;
  /** It scanned or pinned the ledger. */
  readonly hasLedger: boolean;
}

export interface Artifact {
  readonly path: string;
  readonly size: number;
}

export interface RunDetail extends RunSummary {
  readonly nodes: readonly RunNode[];
  readonly artifacts: readonly Artifact[];
  /** How many more files the run wrote than are listed. */
  readonly unlisted: number;
  readonly ledger?: LedgerView;
}

/** Where steps and triggers may go. A missing one is not configured. */
export interface Services {
  readonly github?: string;
  readonly ipfs?: string;
  readonly pinata?: string;
  readonly rekor?: string;
}

export interface DashboardState {
  /** What is being served, in the user's words. */
  readonly source: string;
  /** Why the last change could not be loaded. */
  readonly problem?: string;
  /** A request to try. It names the token's variable, never the token. */
  readonly curl?: string;
  readonly services: Services;
  readonly policy?: PolicyTable;
  /** Newest first, like the two below. */
  readonly events: readonly EventRecord[];
  readonly runs: readonly RunSummary[];
  readonly dispatches: readonly Dispatch[];
}

/** One run with all that a page needs to show it offline. */
export interface ExportedRun {
  readonly state: DashboardState;
  readonly run: RunDetail;
  /** Base64 by artifact path. */
  readonly files: Readonly<Record<string, string>>;
}

/** The glyph that the run controls start. */
export const RUN_135 = 'Δ135_RUN';
