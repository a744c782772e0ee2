import type { Constraint } from './constraints.js';

export const ARTIFACT_STORES = 'artifactory azure git gcs hdfs http oss raw s3 plugin'.split(' ');

export const KERBEROS: Constraint = {
  implies:
    'krbKeytabSecret:krbServicePrincipalName,krbConfigConfigMap,krbUsername,krbRealm ' +
    'krbCCacheSecret:krbServicePrincipalName,krbConfigConfigMap',
};

const call: Constraint = {
  required: 'template|templateRef|inline',
  exclusive: 'template,templateRef withItems+,withParam,withSequence',
};
const container: Constraint = { values: { imagePullPolicy: 'Always IfNotPresent Never' } };
const artifactGC: Constraint = { values: { strategy: 'OnWorkflowCompletion OnWorkflowDeletion Never' } };

/** What holds in every version, in the validator, the controller or Kubernetes. */
export const WORKFLOW_CONSTRAINTS: Readonly<Record<string, Constraint>> = {
  'k8s.ConfigMapKeySelector': { required: 'key' },
  'k8s.Container': container,
  'k8s.EnvVar': { required: 'name', exclusive: 'value,valueFrom' },
  'k8s.LabelSelectorRequirement': { required: 'key operator', values: { operator: 'In NotIn Exists DoesNotExist' } },
  'k8s.SecretKeySelector': { required: 'key' },
  'k8s.Volume': { required: 'name' },
  'k8s.VolumeMount': { required: 'name mountPath' },
  'wf.Artifact': { exclusive: 'from,fromExpression' },
  'wf.ArtifactGC': artifactGC,
  'wf.ContainerSetTemplate': { required: 'containers+' },
  'wf.Counter': { required: 'value' },
  'wf.CronWorkflow': { required: 'spec' },
  'wf.CronWorkflowSpec': {
    required: 'schedules+|schedule workflowSpec',
    exclusive: 'schedules+,schedule',
    values: { concurrencyPolicy: 'Allow Forbid Replace' },
    ranges: { startingDeadlineSeconds: [0, Infinity] },
  },
  'wf.DAGTask': call,
  'wf.DAGTemplate': { required: 'tasks+' },
  'wf.Gauge': { required: 'value', values: { operation: 'Set Add Sub' } },
  'wf.GitArtifact': { required: 'repo' },
  'wf.HDFSArtifact': { ...KERBEROS, required: 'addresses+ path hdfsUser|krbCCacheSecret|krbKeytabSecret' },
  'wf.HTTP': { required: 'url' },
  'wf.Histogram': { required: 'value' },
  'wf.LifecycleHook': { required: 'template|templateRef', exclusive: 'template,templateRef' },
  'wf.PodGC': { values: { strategy: 'OnPodCompletion OnPodSuccess OnWorkflowCompletion OnWorkflowSuccess' } },
  'wf.Prometheus': { required: 'name help' },
  'wf.ResourceTemplate': {
    required: 'action',
    exclusive: 'manifest,manifestFrom',
    values: { action: 'get create apply delete replace patch', mergeStrategy: 'strategic merge json' },
  },
  'wf.RetryStrategy': { values: { retryPolicy: 'Always OnFailure OnError OnTransientError' } },
  'wf.ScriptTemplate': container,
  'wf.Sequence': { exclusive: 'count,end' },
  'wf.TemplateRef': { required: 'name template' },
  'wf.VolumeClaimGC': { values: { strategy: 'OnWorkflowCompletion OnWorkflowSuccess' } },
  'wf.WorkflowLevelArtifactGC': artifactGC,
  'wf.WorkflowSpec': { exclusive: 'workflowTemplateRef,templates+' },
  'wf.WorkflowStep': call,
  'wf.WorkflowTemplateRef': { required: 'name' },
};
