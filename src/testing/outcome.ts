import type { Explanation } from '../local/events/index.js';
import type { Phase, RunResult } from '../local/workflows/index.js';

export interface SentRequest {
  readonly method: string;
  readonly url: string;
  readonly body: string;
}

/** An event's explanation, and what came of it. */
export interface Outcome extends Explanation {
  /** One per Workflow that the event started. */
  readonly runs: readonly RunResult[];
  /** The phase of every task of those runs, by path, such as `glyph-seal-all.seal`. */
  readonly phases: Readonly<Record<string, Phase>>;
  /** The paths of the steps that got a pod, real or faked. */
  readonly ran: readonly string[];
  /** The Secrets that those pods would hold. */
  readonly secrets: readonly string[];
  /** What triggers and steps sent, apart from relays to the manifests' own sources. All of it was captured. */
  readonly requests: readonly SentRequest[];
}

export function outcomeOf(
  explanation: Explanation,
  runs: readonly RunResult[],
  requests: readonly SentRequest[],
): Outcome {
  const nodes = runs.flatMap((run) => run.nodes).filter(({ path }) => path !== '');
  // A command that was only shown would have run in a cluster.
  const pods = nodes.filter(
    ({ type, phase, shown }) => type === 'Pod' && (shown || !['Skipped', 'Omitted'].includes(phase)),
  );
  return {
    ...explanation,
    runs,
    phases: Object.fromEntries(nodes.map(({ path, phase }) => [path, phase])),
    ran: pods.map(({ path }) => path).toSorted(),
    secrets: [...new Set(pods.flatMap((pod) => pod.secrets))].toSorted(),
    requests,
  };
}
