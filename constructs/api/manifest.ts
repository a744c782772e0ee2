import type * as ev from './events.js';
import type * as k8s from './kubernetes.js';
import type * as wf from './workflows.js';

/** Any Kubernetes object, as plain data. */
export interface Manifest {
  apiVersion?: string;
  kind?: string;
  metadata?: k8s.ObjectMeta;
  spec?: unknown;
}

export interface ArgoKinds {
  ClusterWorkflowTemplate: wf.ClusterWorkflowTemplate;
  CronWorkflow: wf.CronWorkflow;
  EventBus: ev.EventBus;
  EventSource: ev.EventSource;
  Sensor: ev.Sensor;
  Workflow: wf.Workflow;
  WorkflowEventBinding: wf.WorkflowEventBinding;
  WorkflowTemplate: wf.WorkflowTemplate;
}

/** Whether the object says that it is this kind of Argo's. Its fields are not looked at. */
export function isKind<K extends keyof ArgoKinds>(manifest: Manifest, kind: K): manifest is ArgoKinds[K] {
  return manifest.kind === kind && manifest.apiVersion === 'argoproj.io/v1alpha1';
}
