export { ArgoCdApplication, type ArgoCdApplicationProps } from './argo-cd.js';
export { ArgoCdHealthChecks } from './argo-cd-health.js';
export type { ArgoCdObjectProps } from './argo-cd-metadata.js';
export { type ArgoCdCluster, type ArgoCdNeeds, ArgoCdProject, type ArgoCdProjectProps } from './argo-cd-project.js';
export * from './promotion/index.js';
export * from './ci-pipeline/index.js';
export * from './post-deploy/index.js';
export * from './quay-relay/index.js';
