export type * as ev from './events.js';
export type * as k8s from './kubernetes.js';
export type * as wf from './workflows.js';
export { type ArgoKinds, isKind, type Manifest } from './manifest.js';
