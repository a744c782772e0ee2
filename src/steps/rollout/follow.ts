import { isDeepStrictEqual } from 'node:util';
import type { Outcome } from '../../../constructs/delivery/post-deploy/settings.js';
import { REVISION, type Workload } from './workload.js';

export interface Rollout {
  readonly uid: string;
  readonly revision: number;
  /** Whether it is enough that the object exists. */
  readonly early: boolean;
  /** Whether it takes a pod of another template to show that this is a rollout at all. */
  readonly doubtful: boolean;
}

/** Whether the status describes the present spec. */
const isObserved = ({ metadata, status }: Workload): boolean =>
  (status?.observedGeneration ?? 0) >= (metadata.generation ?? 0);

/** The controller's own test. Its Progressing condition cannot serve: some rollbacks never touch it. */
const isComplete = ({ spec, status = {} }: Workload): boolean =>
  [status.replicas, status.updatedReplicas, status.availableReplicas].every(
    (count = 0) => count === (spec?.replicas ?? 1),
  );

/** Reads an object's states, from the start of a rollout, until it is clear how that ends. */
export async function follow(
  states: AsyncIterable<Workload | undefined> | Iterable<Workload | undefined>,
  { uid, revision, early, doubtful }: Rollout,
): Promise<{ outcome: Outcome; resource?: Workload }> {
  let start: Workload | undefined;
  let proven = !doubtful;
  for await (const resource of states) {
    if (resource?.metadata.uid !== uid) return { outcome: 'deleted' };
    if (early) return { outcome: 'reached', resource };
    if (Number(resource.metadata.annotations?.[REVISION]) > revision) return { outcome: 'superseded' };
    start ??= resource;
    if (!isObserved(resource)) continue;
    proven ||= resource.status?.replicas !== resource.status?.updatedReplicas;
    if (!proven) return { outcome: 'unchanged' };
    // In a rollback the status describes the next template before the revision is raised.
    const ours = isDeepStrictEqual(resource.spec?.template, start.spec?.template);
    // Scaling a stuck rollout to zero makes the counts agree, though no pod ever worked.
    const emptied = resource.spec?.replicas === 0 && start.spec?.replicas !== 0;
    if (ours && !emptied && isComplete(resource)) return { outcome: 'reached', resource };
  }
  return { outcome: 'timed-out' };
}
