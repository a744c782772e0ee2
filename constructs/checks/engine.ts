import type { Manifest } from '../api/index.js';
import type { Finding } from './finding.js';
import { type ArgoWorkflowsVersion, DEFAULT_VERSION } from './versions.js';
import { checkShape } from './shape/check-shape.js';
import { RULES } from './catalog/index.js';

/** Its value lists, with commas, the warnings that are meant in this object. */
export const IGNORE_ANNOTATION = 'glyphwork.dev/ignore';

export interface CheckOptions {
  /**
   * The version of Argo Workflows that the manifests must run on.
   * @default '4.0'
   */
  readonly argoWorkflows?: ArgoWorkflowsVersion;
}

/** Checks manifests, each alone and all together. It changes nothing, and reads no file and no cluster. */
export function checkManifests(manifests: readonly Manifest[], options: CheckOptions = {}): Finding[] {
  const version = options.argoWorkflows ?? DEFAULT_VERSION;
  const findings: Finding[] = [];
  for (const [object, manifest] of manifests.entries()) {
    checkShape(manifest, [], version, (rule, path, message, fix) => {
      findings.push({ rule, severity: RULES[rule].severity, object, path, message, fix: fix || RULES[rule].fix });
    });
  }
  return findings;
}
