import type { Duration } from 'cdk8s';
import type { k8s, wf } from '../api/index.js';
import { nonEmpty } from '../core/json.js';
import { describing } from '../core/problems.js';
import { nameOf, type NameOrObject } from '../core/references.js';
import { restrictedPodSecurity } from '../core/security.js';
import { wholeSeconds } from '../core/units.js';
import { InputError } from '../text/input-error.js';
import { compute, type Computed, renderTimeout } from './controls.js';
import { parameterLiteral } from './literals.js';
import { EXECUTOR_PATCH } from './pod-security.js';
import { checkSources, Ref, type Value } from './ref.js';
import type { Workspace } from './workspace.js';

/** Settings of a whole run. Argo takes them from the template that was submitted, not from those that it calls. */
export interface RunProps<Context> {
  /**
   * How long a run may take before it fails. The exit handler still runs.
   * @default - no limit
   */
  readonly timeout?: Duration;
  /**
   * How long a finished run is kept before it is deleted.
   * @default - for ever
   */
  readonly ttl?: Duration | { readonly succeeded?: Duration; readonly failed?: Duration };
  /**
   * When finished pods, and with them their logs, are deleted.
   * @default - together with the run
   */
  readonly podGC?: 'OnPodCompletion' | 'OnPodSuccess' | 'OnWorkflowCompletion' | 'OnWorkflowSuccess';
  /**
   * Labels for each run. A reference whose value is no valid label makes the run fail.
   * @default - none
   */
  readonly runLabels?: Computed<Readonly<Record<string, Value<string>>>, Context>;
  /**
   * An account of your own for the steps that have none. It is granted the right to report results.
   * @default - one per chart, with only that right
   */
  readonly serviceAccount?: NameOrObject;
  /**
   * Secrets to pull the steps' images with.
   * @default - none
   */
  readonly imagePullSecrets?: readonly NameOrObject[];
}

/** Argo gives the one claim to pods on any node, and a ReadWriteOnce volume attaches to only one. */
const ON_ONE_NODE: k8s.Affinity = {
  podAffinity: {
    requiredDuringSchedulingIgnoredDuringExecution: [
      {
        labelSelector: { matchLabels: { 'workflows.argoproj.io/workflow': '{{workflow.name}}' } },
        topologyKey: 'kubernetes.io/hostname',
      },
    ],
  },
};

function renderClaims(workspaces: Iterable<Workspace>): wf.WorkflowSpec {
  const byName = new Map<string, k8s.PersistentVolumeClaim>();
  for (const { name, claim } of workspaces) {
    if (JSON.stringify(byName.get(name) ?? claim) !== JSON.stringify(claim)) {
      throw new InputError(`two different workspaces are named "${name}". Share one, or give each its own name.`);
    }
    byName.set(name, claim);
  }
  const claims = [...byName.values()];
  if (claims.length === 0) return {};
  return {
    volumeClaimTemplates: claims,
    volumeClaimGC: { strategy: 'OnWorkflowCompletion' },
    affinity: claims.some(({ spec }) => spec?.accessModes?.includes('ReadWriteOnce')) ? ON_ONE_NODE : undefined,
  };
}

function renderLabels(all: Readonly<Record<string, Value<string>>>, scope: object): wf.WorkflowMetadata {
  const metadata: { labels?: Record<string, string>; labelsFrom?: Record<string, { expression: string }> } = {};
  for (const [key, value] of Object.entries(all)) {
    describing(`the label "${key}"`, () => {
      if (!(value instanceof Ref)) return void ((metadata.labels ??= {})[key] = parameterLiteral(value));
      checkSources(value.wire.sources, scope);
      (metadata.labelsFrom ??= {})[key] = { expression: value.wire.expression };
    });
  }
  return metadata;
}

function renderTtl(ttl: NonNullable<RunProps<unknown>['ttl']>): wf.TTLStrategy {
  if ('toSeconds' in ttl) return { secondsAfterCompletion: wholeSeconds(ttl) };
  return {
    secondsAfterSuccess: ttl.succeeded && wholeSeconds(ttl.succeeded),
    secondsAfterFailure: ttl.failed && wholeSeconds(ttl.failed),
  };
}

export function renderRunSettings<Context>(
  { timeout, ttl, podGC, runLabels, imagePullSecrets }: RunProps<Context>,
  context: Context,
  scope: object,
  workspaces: Iterable<Workspace>,
): wf.WorkflowSpec {
  return {
    workflowMetadata: runLabels && renderLabels(compute(runLabels, context), scope),
    activeDeadlineSeconds: renderTimeout(timeout),
    ttlStrategy: ttl && renderTtl(ttl),
    podGC: podGC && { strategy: podGC },
    imagePullSecrets: nonEmpty(imagePullSecrets?.map((secret) => ({ name: nameOf(secret) }))),
    ...renderClaims(workspaces),
    securityContext: restrictedPodSecurity(),
    templateDefaults: { podSpecPatch: EXECUTOR_PATCH },
  };
}
