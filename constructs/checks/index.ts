export { type CheckOptions, checkManifests, IGNORE_ANNOTATION } from './engine.js';
export { type FieldPath, type Finding, formatFieldPath, type Severity } from './finding.js';
export { ARGO_WORKFLOWS_VERSIONS, type ArgoWorkflowsVersion } from './versions.js';
