import type { Report } from './catalog/index.js';
import type { ArgoWorkflowsVersion } from './versions.js';
import type { World } from './world.js';

/** What a rule knows while it checks one object. */
export interface Context {
  readonly report: Report;
  readonly version: ArgoWorkflowsVersion;
  readonly world: World;
  readonly namespace: string | undefined;
}
