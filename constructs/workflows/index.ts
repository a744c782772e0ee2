// The version that the constructs were built against, for schemas.
export { z } from 'zod';
export { artifact, type ArtifactOptions, type ArtifactPort, ArtifactRef } from './artifacts.js';
export { type BundledProgram, bundledProgram } from './bundled-program.js';
export { BundledStep, type BundledStepProps } from './bundled-step.js';
export type { ContainerProps, EnvValues, StepContext, Word } from './container.js';
export { type Computed, type LockProps, type RetryOptions, Semaphore, type SemaphoreProps } from './controls.js';
export { CronWorkflow, type CronWorkflowOptions, type CronWorkflowProps } from './cron-workflow.js';
export type { DagBuilder, LoopOptions, TaskOptions } from './dag-builder.js';
export { Dag, type DagBodyProps, type DagProps, type DagResults, type DagReturn } from './dag.js';
export { ExternalWorkflowTemplate, type ExternalWorkflowTemplateProps } from './external-template.js';
export { Mount } from './mounts.js';
export type { PodStepProps } from './pod-step.js';
export {
  type Arguments,
  type LiteralArguments,
  type NoPorts,
  type OutputOptions,
  outputParameter,
  type ParameterInfo,
  type PortRefs,
  type Ports,
} from './ports.js';
export { currentWorkflow, type Ref, text, type Value } from './ref.js';
export { type ResourceManifest, ResourceStep, type ResourceStepProps } from './resource-step.js';
export type { RunProps } from './run-settings.js';
export type { Results, Runnable } from './runnable.js';
export type { Schema } from './schemas.js';
export { ScriptStep, type ScriptStepProps, Step, type StepProps } from './step.js';
export { Approval, type ApprovalProps, SuspendStep, type SuspendStepProps } from './suspend-steps.js';
export type { LoopOutputs, OutputRef, Task, TaskOutputs, TaskResult, TaskStatus } from './task.js';
export {
  ClusterWorkflowTemplate,
  type RunOutcome,
  WorkflowTemplate,
  type WorkflowTemplateOf,
  type WorkflowTemplateProps,
} from './workflow-template.js';
export { Workspace, type WorkspaceProps } from './workspace.js';
