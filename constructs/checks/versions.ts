/** Oldest first. */
export const ARGO_WORKFLOWS_VERSIONS = ['3.6', '3.7', '4.0', '4.1'] as const;

export type ArgoWorkflowsVersion = (typeof ARGO_WORKFLOWS_VERSIONS)[number];

export const DEFAULT_VERSION: ArgoWorkflowsVersion = '4.0';

export const isAtLeast = (version: ArgoWorkflowsVersion, oldest: ArgoWorkflowsVersion): boolean =>
  ARGO_WORKFLOWS_VERSIONS.indexOf(version) >= ARGO_WORKFLOWS_VERSIONS.indexOf(oldest);
