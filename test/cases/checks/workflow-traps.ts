import { type Case, CONTAINER, type Edits } from './app.js';

const DIGEST = '{{tasks.build.outputs.parameters.digest}}';
const ANY_END = 'ship.Succeeded || ship.Failed || ship.Errored || ship.Omitted';
const ignore = (ids: string): Edits => ({ 'workflow.metadata.annotations': { 'glyphwork.dev/ignore': ids } });
const loose = (fields: object): Edits => ({ extraTask: { name: 'loose', template: 'apply', ...fields } });
const tasks = (count: number): Edits => ({
  'main.dag.tasks': Array.from({ length: count }, (_, index) => ({ name: `t${index}`, template: 'apply' })),
});
const alone = (template: object, spec: object = {}): Edits => ({
  extra: {
    apiVersion: 'argoproj.io/v1alpha1',
    kind: 'WorkflowTemplate',
    metadata: { name: 'alone' },
    spec: { entrypoint: 'only', templates: [{ name: 'only', container: { ...CONTAINER, ...template } }], ...spec },
  },
});
const claim = (mode: string): Edits => ({
  'spec.volumes': undefined,
  'spec.volumeClaimTemplates': [{ metadata: { name: 'cache' }, spec: { accessModes: [mode] } }],
  extraTask: { name: 'again', template: 'compile', arguments: { parameters: [{ name: 'revision', value: 'dev' }] } },
});
const MOUNT = [{ name: 'data', mountPath: '/data' }];
const MEMOIZE = { key: 'k', cache: { configMap: { name: 'cache' } } };

/** Shapes, and what Argo's workflow validator lets through. */
export const WORKFLOW_TRAPS: readonly Case[] = [
  [
    'unknown-kind',
    { 'cron.kind': 'CronWorklow' },
    { extra: { apiVersion: 'argoproj.io/v1alpha1', kind: 'Application', spec: { any: 1 } } },
  ],
  [
    'unknown-kind',
    { 'cron.apiVersion': 'argoproj.io/v1' },
    { extra: { apiVersion: 'other.example/v1', kind: 'Workflow', spec: { any: 1 } } },
  ],
  ['unknown-kind', { 'cron.kind': 'ScheduledWorkflow' }],
  ['misplaced-field', { 'compile.imagePullPolicy': 'Always' }, { 'compile.container.imagePullPolicy': 'Always' }],
  ['misplaced-field', { 'compile.container.retryStrategy': { limit: 2 } }, { 'compile.retryStrategy': { limit: '2' } }],
  ['field-type', { 'report.steps': [{ name: 'flat', template: 'apply' }] }],
  [
    'field-type',
    { 'compile.container.resources.limits.memory': '1GB' },
    { 'compile.container.resources.limits': { memory: '1Gi', cpu: 0.5 } },
  ],
  [
    'field-version',
    { 'spec.synchronization.mutex.name': 'lock' },
    { 'spec.synchronization.mutexes': [{ name: 'lock' }] },
  ],
  ['crd-limit', tasks(201), tasks(200)],
  ['crd-limit', { 'deploy.memoize': MEMOIZE }, { 'deploy.memoize': { ...MEMOIZE, maxAge: '1h' } }],
  ['crd-limit', { 'apply.resource.action': '{{workflow.parameters.revision}}' }],
  ['crd-limit', { 'echo.script.env.1': { name: 'TEXT' } }, { 'echo.script.env.1': { name: 'MORE' } }],
  ['submit-only', { 'text.value': 3 }, { 'text.value': '3' }],
  ['submit-only', { 'echo.memoize': MEMOIZE }],
  ['cron-words', { 'cron.spec.schedules': ['0 4 * * MON-FRI'] }],
  ['object-name', { 'workflow.metadata': { generateName: 'CI-' } }, { 'workflow.metadata': { generateName: 'ci-' } }],
  [
    'label-format',
    { 'echo.metadata.labels.branch': 'feature/x' },
    { 'echo.metadata.labels.branch': '{{workflow.name}}' },
  ],
  [
    'duplicate-object',
    { ...alone({}), 'extra.metadata.name': 'release' },
    { ...alone({}), 'extra.metadata': { name: 'release', namespace: 'other' }, 'library.metadata.namespace': 'ci' },
  ],
  ['unknown-ignore', ignore('cycle'), ignore('missing-command, hidden-failure')],
  ['unknown-ignore', ignore('missing-comand')],
  [
    'pod-name',
    { 'apply.name': 'Apply', ...loose({ template: 'Apply' }) },
    { 'main.name': 'Main', 'spec.entrypoint': 'Main' },
  ],
  [
    'pod-name',
    { 'echo.sidecars': [{ name: 'wait', ...CONTAINER }] },
    { 'echo.sidecars': [{ name: 'proxy', ...CONTAINER }] },
  ],
  ['task-name', { 'test.name': 'in', 'ship.depends': 'in' }, { 'ship.name': 'in' }],

  ['missing-edge', loose({ when: `${DIGEST} != ''` }), loose({ when: `${DIGEST} != ''`, depends: 'ship' })],
  ['missing-edge', loose({ withParam: DIGEST })],
  [
    'missing-edge',
    loose({ when: "{{=tasks['build'].status == 'Succeeded'}}" }),
    loose({ when: "{{=tasks['build'].status == 'Succeeded'}}", depends: 'test' }),
  ],
  ['missing-edge', loose({ template: undefined, templateRef: { name: 'outside', template: DIGEST } })],
  [
    'missing-edge',
    { 'report.steps.0.1': { name: 'beside', template: 'apply', when: '{{steps.first.outputs.result}} == a' } },
  ],
  [
    'unknown-task',
    {
      'build.name': 'build-app',
      'test.depends': 'build-app',
      ship: undefined,
      'text.value': '{{=tasks.build-app.status}}',
    },
  ],
  [
    'unknown-output',
    { 'text.value': '{{=tasks.build.outputs.parameters.tag}}' },
    { 'text.value': "{{=tasks.build.outputs.parameters.tag ?? 'none'}}" },
  ],
  [
    'unknown-output',
    { 'text.value': '{{tasks.build.ip}}' },
    { 'text.value': '{{tasks.build.ip}}', 'compile.daemon': true },
  ],
  [
    'unknown-variable',
    { 'echo.script.source': '{{input.parameters.text}}' },
    { 'echo.script.source': '{{input.name}} {{ user.email }}' },
  ],
  ['unknown-variable', { 'text.value': '{{item}}' }, { 'text.value': '{{item}}', 'test.withSequence.count': 2 }],
  ['unknown-variable', { 'text.value': '{{item.os}}', 'test.withItems': [{ os: 'linux' }, { arch: 'arm' }] }],
  ['unknown-variable', { 'text.value': '{{workflow.failures}}' }, { 'text.value': '{{workflow.creationTimestamp.Y}}' }],
  [
    'unknown-variable',
    { 'text.value': '{{workflow.outputs.parameters.tag}}' },
    { 'text.value': '{{workflow.outputs.parameters.tag}}', 'digest.globalName': 'tag' },
  ],
  [
    'unknown-variable',
    { 'digest.globalName': 'tag', 'compile.container.args': ['{{workflow.outputs.parameters.tag}}'] },
    { 'digest.globalName': 'tag', 'echo.script.source': 'echo {{workflow.outputs.parameters.tag}}' },
  ],
  [
    'unknown-variable',
    { 'text.value': '{{workflow.labels.team}}' },
    { 'text.value': '{{workflow.labels.team}}', 'workflow.metadata.labels.team': 'a' },
  ],
  [
    'unknown-variable',
    { 'text.value': '{{=revision}}' },
    { 'text.value': '{{=let r = workflow.parameters.revision; sprig.upper(r)}}' },
  ],
  ['unknown-variable', { 'deploy.container.args': ['{{workflow.parameters.region}}'] }],
  [
    'unknown-variable',
    loose({ template: undefined, inline: { container: { ...CONTAINER, args: ['{{inputs.parameters.x}}'] } } }),
    loose({ template: undefined, withItems: [1], inline: { container: { ...CONTAINER, args: ['{{item}}'] } } }),
  ],
  [
    'unknown-variable',
    { 'spec.podMetadata.labels.text': '{{inputs.parameters.text}}' },
    { 'spec.podMetadata.labels.run': '{{workflow.name}}' },
  ],
  ['expression-syntax', { 'text.value': '{{=sprig.env("HOME")}}' }],
  ['literal-tag', { 'echo.script.source': '{{item}}' }],
  [
    'unclosed-tag',
    { 'echo.script.source': '{{inputs.parameters.text}' },
    { 'echo.script.source': '{"a":{"b":"{{inputs.parameters.text}}"}}' },
  ],
  ['expression-syntax', { 'text.value': '{{=1 +}}' }, { 'text.value': '{{=toJson(filter([1, 3], {# > 1}))}}' }],
  [
    'expression-syntax',
    { 'text.value': '{{=toUpper(workflow.name)}}' },
    { 'text.value': '{{=workflow.name | upper()}}' },
  ],
  ['expression-syntax', { 'text.value': '{{ =workflow.name}}' }],
  [
    'expression-syntax',
    { 'echo.retryStrategy.expression': 'lastRetry.status = "Error"' },
    { 'echo.retryStrategy.expression': 'asInt(lastRetry.exitCode) > 1' },
  ],
  [
    'when-syntax',
    { 'test.when': '{{workflow.name}} == refs/heads/main' },
    { 'test.when': "'{{workflow.name}}' == 'refs/heads/main' && 1.{{workflow.uid}} > 1" },
  ],
  ['when-syntax', { 'test.when': "'{{workflow.name}}' =~ '(a'" }],
  [
    'depends-syntax',
    { 'ship.depends': '(build && test' },
    { 'ship.depends': '(build.Succeeded || build.Skipped) && test' },
  ],
  ['depends-syntax', { 'ship.depends': 'build + test' }],
  ['jq-syntax', { 'apply.outputs.parameters': [{ name: 'out', valueFrom: { jqFilter: '.a | lenght' } }] }],
  ['loop-item', { 'test.withParam': 'a,b' }, { 'test.withParam': '["a", "b"]' }],
  ['duration', { 'echo.retryStrategy.backoff.duration': '1d' }, { 'echo.retryStrategy.backoff.duration': '10' }],

  ['unknown-template', { 'test.hooks.exit.template': 'cleanup' }, { 'test.hooks.exit.template': 'apply' }],
  ['unknown-template', { 'test.onExit': 'cleanup' }],
  ['unknown-template', { 'test.template': '{{item}}', 'test.withItems': ['echo'] }],
  ['missing-argument', { 'test.hooks.exit.template': 'echo' }, { 'test.hooks.exit.template': 'compile' }],
  ['missing-argument', { 'cron.spec.workflowSpec.arguments': undefined }],
  ['surplus-argument', { 'test.arguments.parameters.1': { name: 'colour', value: 'red' } }],
  [
    'outside-enum',
    { 'library.spec.arguments.parameters.0.enum': ['stable'] },
    { 'library.spec.arguments.parameters.0.enum': ['latest'] },
  ],
  ['ignored-field', { 'spec.hooks.exit.template': 'apply' }],
  ['hidden-failure', loose({ depends: ANY_END }), { ...loose({ depends: ANY_END }), 'main.dag.target': 'loose ship' }],
  ['failed-not-errored', loose({ depends: 'ship.Failed' }), loose({ depends: 'ship.Failed || ship.Errored' })],
  ['skipped-output', { 'build.when': 'a == b' }, { 'build.when': 'a == b', 'test.depends': 'build.Succeeded' }],
  ['skipped-output', { 'first.when': 'a == b' }, { 'first.when': 'a == b', 'second.when': 'a == b' }],
  ['endless-recursion', loose({ template: 'main' }), loose({ template: 'main', when: '{{workflow.name}} == again' })],
  [
    'nested-inline',
    loose({ template: undefined, inline: { dag: { tasks: [{ name: 'inner', inline: { container: CONTAINER } }] } } }),
  ],
  [
    'retry-never',
    { 'main.failFast': true, 'echo.retryStrategy.limit': 2 },
    { 'main.dag.failFast': true, 'echo.retryStrategy.limit': 2 },
  ],
  ['control-character', { 'text.value': '\u001B[0m' }, { 'text.value': 'a\tb\n' }],
  [
    'long-value',
    { 'compile.container.args': ['a'.repeat(140_000)] },
    { 'compile.container.args': ['a'.repeat(130_000)] },
  ],
  [
    'missing-command',
    { 'compile.container.command': undefined },
    { 'compile.container.command': undefined, ...ignore('missing-command') },
  ],
  [
    'unknown-volume',
    { 'deploy.container.volumeMounts': MOUNT, 'library.spec.volumes': [{ name: 'data' }] },
    { 'deploy.container.volumeMounts': MOUNT, 'deploy.volumes': [{ name: 'data' }] },
  ],
  ['unknown-volume', alone({ volumeMounts: MOUNT }, { volumes: [{ name: 'date' }] })],
  ['caller-must-supply', alone({ volumeMounts: MOUNT }), alone({ volumeMounts: MOUNT }, { entrypoint: undefined })],
  ['caller-must-supply', alone({ args: ['{{workflow.parameters.region}}'] })],
  ['shared-claim', claim('ReadWriteOnce'), claim('ReadWriteMany')],
  [
    'configmap-key',
    { 'spec.synchronization.semaphores': [{ configMapKeyRef: { name: 'limits', key: 'run' } }] },
    { 'spec.synchronization.semaphores': [{ configMapKeyRef: { name: 'limits', key: 'runs' } }] },
  ],
  ['configmap-key', { text: { name: 'text', valueFrom: { configMapKeyRef: { name: 'limits', key: 'runs' } } } }],
  [
    'account-token',
    { 'spec.automountServiceAccountToken': false },
    { 'spec.automountServiceAccountToken': false, 'spec.executor.serviceAccountName': 'runner' },
  ],
  ['missing-rights', { 'role.rules.1.verbs': ['create'] }, { 'role.rules.1.verbs': ['*'] }],
  ['outside-reference', { 'ship.templateRef.name': 'relase' }, { 'ship.templateRef.name': 'somewhere-else' }],
];
