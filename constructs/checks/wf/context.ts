import type { wf } from '../../api/index.js';
import type { Context } from '../context.js';
import type { Resolver } from './model.js';

/** What a rule knows while it checks one spec. */
export interface SpecContext extends Context {
  readonly spec: wf.WorkflowSpec;
  /** A WorkflowTemplate or ClusterWorkflowTemplate: whoever runs it may add parameters and volumes. */
  readonly isLibrary: boolean;
  /** The labels and annotations of the run. */
  readonly metadata: wf.Metadata;
  readonly resolver: Resolver;
}
