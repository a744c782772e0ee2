// The same manifests as plain ApiObjects, with no checks.
import { ApiObject, App, Chart } from 'cdk8s';

const [outdir, templates, tasks] = process.argv.slice(2);
const app = new App({ outdir });
const chart = new Chart(app, 'bench');

const name = 'bench-executor';
const confined = (container: string): string =>
  `  - name: ${container}\n    securityContext:\n      allowPrivilegeEscalation: false\n` +
  '      capabilities:\n        drop:\n          - ALL\n';

const link = () => ({
  name: 'link',
  inputs: { parameters: [{ name: 'value' }] },
  container: {
    image: 'busybox:1.37',
    command: ['./link', '{{inputs.parameters.value}}', '/tmp/outputs/value'],
    env: [{ name: 'HOME', value: '/tmp' }],
    volumeMounts: [{ name: 'tmp-outputs', mountPath: '/tmp/outputs' }],
    securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } },
  },
  outputs: { parameters: [{ name: 'value', valueFrom: { path: '/tmp/outputs/value' } }] },
  volumes: [{ name: 'tmp-outputs', emptyDir: {} }],
});

const task = (_: unknown, index: number) => ({
  name: `t${index}`,
  template: 'link',
  depends: index > 0 ? `t${index - 1}.Succeeded` : undefined,
  arguments: {
    parameters: [
      {
        name: 'value',
        value: index > 0 ? `{{tasks.t${index - 1}.outputs.parameters.value}}` : '{{inputs.parameters.value}}',
      },
    ],
  },
});

for (let index = 0; index < Number(templates); index++) {
  const inputs = { parameters: [{ name: 'value' }] };
  new ApiObject(chart, `chain-${index}`, {
    apiVersion: 'argoproj.io/v1alpha1',
    kind: 'WorkflowTemplate',
    metadata: { name: `chain-${index}`, annotations: { 'argocd.argoproj.io/sync-wave': '1' } },
    spec: {
      entrypoint: 'main',
      arguments: inputs,
      templates: [{ name: 'main', inputs, dag: { tasks: Array.from({ length: Number(tasks) }, task) } }, link()],
      serviceAccountName: name,
      securityContext: {
        runAsNonRoot: true,
        runAsUser: 1000,
        runAsGroup: 1000,
        fsGroup: 1000,
        seccompProfile: { type: 'RuntimeDefault' },
      },
      templateDefaults: { podSpecPatch: `initContainers:\n${confined('init')}containers:\n${confined('wait')}` },
    },
  });
}

const rbac = 'rbac.authorization.k8s.io';
const metadata = { name };
new ApiObject(chart, 'account', {
  apiVersion: 'v1',
  kind: 'ServiceAccount',
  metadata,
  automountServiceAccountToken: true,
});
new ApiObject(chart, 'role', {
  apiVersion: `${rbac}/v1`,
  kind: 'Role',
  metadata,
  rules: [{ apiGroups: ['argoproj.io'], resources: ['workflowtaskresults'], verbs: ['create', 'patch'] }],
});
new ApiObject(chart, 'binding', {
  apiVersion: `${rbac}/v1`,
  kind: 'RoleBinding',
  metadata,
  roleRef: { apiGroup: rbac, kind: 'Role', name },
  subjects: [{ kind: 'ServiceAccount', name }],
});
app.synth();
