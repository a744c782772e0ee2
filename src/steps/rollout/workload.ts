import type { k8s } from '../../../constructs/api/index.js';

/** The parts of a Deployment or ReplicaSet that are read here. */
export interface Workload {
  readonly apiVersion?: string;
  readonly kind?: string;
  readonly metadata: k8s.ObjectMeta;
  readonly spec?: {
    readonly replicas?: number;
    readonly template?: {
      readonly metadata?: k8s.ObjectMeta;
      readonly spec?: { readonly containers?: readonly k8s.Container[] };
    };
  };
  readonly status?: Readonly<
    Partial<Record<'observedGeneration' | 'replicas' | 'updatedReplicas' | 'availableReplicas', number>>
  >;
}

export const REVISION = 'deployment.kubernetes.io/revision';
