import { type Case, CONTAINER, type Edits } from './app.js';

const metric = (fields: object): Edits => ({
  'compile.metrics.prometheus': [{ name: 'builds', help: 'Builds.', counter: { value: '1' }, ...fields }],
});
const input = (fields: object): Edits => ({
  'compile.inputs.artifacts': [{ name: 'source', path: '/src', ...fields }],
});
const passed = (fields: object): Edits => ({
  'echo.inputs.artifacts': [{ name: 'app', path: '/app', optional: true }],
  'test.arguments.artifacts': [{ name: 'app', ...fields }],
});
const RAW = { raw: { data: '' } };
const BINARY = '{{tasks.build.outputs.artifacts.binary}}';
const HDFS = { addresses: ['hdfs:8020'], path: '/src' };
const output = (template: string, valueFrom: object): Edits => ({
  [`${template}.outputs.parameters`]: [{ name: 'out', valueFrom }],
});

/** One case for each of the 74 classes of mistake that Argo's workflow validator rejects, in the order of its concerns. */
export const VALIDATOR_CLASSES: readonly Case[] = [
  // The object
  ['object-name', { 'workflow.metadata.name': 'a'.repeat(64) }, { 'workflow.metadata.name': 'a'.repeat(63) }],
  ['missing-field', { 'spec.entrypoint': undefined }],
  [
    'conflicting-fields',
    { 'cron.spec.workflowSpec.templates': [{ name: 'own', container: CONTAINER }] },
    { 'cron.spec.workflowSpec.templates': [] },
  ],
  ['outside-reference', { 'cron.spec.workflowSpec.workflowTemplateRef.name': 'relase' }],
  [
    'missing-field',
    { 'spec.hooks.running.template': 'apply' },
    { 'spec.hooks.running': { template: 'apply', expression: 'workflow.status == "Running"' } },
  ],
  ['unknown-value', { 'spec.podGC.strategy': 'OnPodDone' }, { 'spec.podGC.strategy': 'OnPodSuccess' }],
  [
    'label-format',
    { 'spec.podGC.labelSelector.matchExpressions': [{ key: 'a', operator: 'In' }] },
    { 'spec.podGC.labelSelector.matchExpressions': [{ key: 'a', operator: 'Exists' }] },
  ],
  // Cron
  ['object-name', { 'cron.metadata.name': 'a'.repeat(53) }, { 'cron.metadata.name': 'a'.repeat(52) }],
  ['missing-field', { 'cron.spec.schedules': [] }],
  [
    'cron-schedule',
    { 'cron.spec.schedules': ['0 4 * * 7'] },
    { 'cron.spec.schedules': ['@every 90m', '*/5 4,16 ? * 0-6'] },
  ],
  ['time-zone', { 'cron.spec.timezone': 'Europe/Berln' }, { 'cron.spec.timezone': 'Asia/Kolkata' }],
  ['unknown-value', { 'cron.spec.concurrencyPolicy': 'forbid' }, { 'cron.spec.concurrencyPolicy': 'Forbid' }],
  ['value-range', { 'cron.spec.startingDeadlineSeconds': -1 }, { 'cron.spec.startingDeadlineSeconds': 0 }],
  // Names
  ['missing-field', { 'second.name': '' }],
  ['duplicate-name', { extraTemplate: { name: 'echo', container: CONTAINER } }],
  ['name-format', { 'ship.name': 'ship_it' }, { 'ship.name': 'Ship-It' }],
  [
    'name-format',
    { 'compile.outputs.artifacts.0.name': 'app.tgz' },
    { 'compile.outputs.artifacts.0.name': 'app_{{inputs.parameters.revision}}' },
  ],
  ['name-format', { 'digest.globalName': 'a b' }, { 'digest.globalName': '{{inputs.parameters.revision}}' }],
  [
    'missing-field',
    { 'compile.initContainers': [CONTAINER] },
    { 'compile.initContainers': [{ name: 'warm', ...CONTAINER }] },
  ],
  // Templates and references
  ['template-type', { 'echo.container': CONTAINER }],
  ['conflicting-fields', { 'ship.template': 'echo' }],
  ['missing-field', { 'ship.templateRef.template': undefined }],
  [
    'unknown-template',
    { 'test.template': 'ecko' },
    { 'spec.arguments.parameters.1': { name: 'tool', value: 'echo' }, 'test.template': '{{workflow.parameters.tool}}' },
  ],
  ['unknown-template', { 'ship.templateRef.template': 'deploi' }, { 'ship.templateRef.template': '{{workflow.name}}' }],
  ['unknown-value', { 'echo.retryStrategy.retryPolicy': 'Sometimes' }, { 'echo.retryStrategy.retryPolicy': 'OnError' }],
  ['template-field', { 'main.timeout': '5m' }, { 'echo.timeout': '5m' }],
  ['duration', { 'echo.timeout': '300' }, { 'echo.timeout': '1h30m' }],
  ['template-field', { 'main.activeDeadlineSeconds': 60 }, { 'echo.activeDeadlineSeconds': 60 }],
  ['value-range', { 'echo.activeDeadlineSeconds': -1 }, { 'echo.activeDeadlineSeconds': '{{inputs.parameters.text}}' }],
  ['template-field', { 'echo.parallelism': 2 }, { 'main.parallelism': 2 }],
  ['metric', metric({ name: 'build-count' }), metric({})],
  [
    'metric',
    metric({ labels: [{ key: 'a.b', value: 'c' }] }),
    metric({ labels: [{ key: 'a_b', value: '{{status}}' }] }),
  ],
  ['missing-field', metric({ help: '' })],
  [
    'metric',
    metric({ gauge: { realtime: true, value: '{{resourcesDuration.cpu}}' } }),
    metric({ gauge: { realtime: true, value: '{{duration}}' } }),
  ],
  // Inputs and arguments
  [
    'missing-argument',
    { 'test.arguments': undefined },
    { 'test.arguments': undefined, 'echo.inputs.parameters.0.default': '' },
  ],
  ['missing-argument', input({}), input({ optional: true })],
  ['artifact-path', input({ ...RAW, path: '/src/../etc' }), input({ ...RAW, path: '../src' })],
  [
    'artifact-path',
    { 'main.outputs.artifacts': [{ name: 'app', from: BINARY, path: '/app' }] },
    { 'main.outputs.artifacts': [{ name: 'app', from: BINARY }] },
  ],
  ['misplaced-field', input({ ...RAW, from: 'elsewhere' })],
  ['missing-field', input({ git: { revision: 'main' } }), input({ git: { repo: 'https://git.example/app' } })],
  ['missing-field', input({ hdfs: HDFS }), input({ hdfs: { ...HDFS, hdfsUser: 'ci' } })],
  ['argument-value', { 'text.value': undefined }, { 'text.value': '' }],
  [
    'argument-value',
    { text: { name: 'text', valueFrom: { path: '/out' } } },
    { text: { name: 'text', valueFrom: { configMapKeyRef: { name: 'outside', key: 'text' } } } },
  ],
  ['enum', { 'spec.arguments.parameters.0.enum': [] }],
  [
    'enum',
    { 'spec.arguments.parameters.0.enum': ['dev'] },
    {
      'spec.arguments.parameters.0': { name: 'revision', value: 1, enum: ['1'] },
      'workflow.metadata.annotations': { 'glyphwork.dev/ignore': 'submit-only' },
    },
  ],
  ['argument-value', passed({}), passed({ from: BINARY })],
  ['conflicting-fields', passed({ from: BINARY, fromExpression: 'tasks.build.outputs.artifacts.binary' })],
  [
    'unknown-variable',
    { 'echo.script.source': '{{inputs.parameters.txet}}' },
    { 'echo.script.source': '{{ inputs.parameters.text }} {{.Id}} {{pod.name}}' },
  ],
  // Leaves
  ['mount-clash', input({ ...RAW, path: '/cache' }), input({ ...RAW, path: '/cache/src' })],
  [
    'missing-field',
    { 'echo.script.image': undefined },
    { 'echo.script.image': undefined, 'spec.templateDefaults.script.image': 'alpine' },
  ],
  ['container-set', { 'pair.containerSet.containers.1.dependencies': ['mian'] }],
  [
    'container-set',
    { 'pair.containerSet.containers': [{ name: 'only', ...CONTAINER }], ...output('pair', { path: '/out' }) },
    output('pair', { path: '/out' }),
  ],
  ['unknown-value', { 'apply.resource.action': 'update' }, { 'apply.resource': { action: 'delete' } }],
  ['missing-field', { 'apply.resource.manifest': undefined }],
  ['resource-manifest', { 'apply.resource': { action: 'apply', manifestFrom: { artifact: { name: 'plan' } } } }],
  [
    'resource-manifest',
    { 'apply.resource.manifest': 'a: b: c' },
    { 'apply.resource.manifest': 'a: {{workflow.name}}\nb: [1,\n2]\nc: "{{=inputs.parameters.ofChild}}"' },
  ],
  // Loops
  [
    'conflicting-fields',
    { 'test.withItems': [1], 'test.withParam': '[1]' },
    { 'test.withItems': [], 'test.withParam': '[1]' },
  ],
  [
    'unknown-variable',
    { 'test.withItems': [['a']], 'text.value': '{{item.name}}' },
    { 'test.withItems': [{ name: 'a' }], 'text.value': '{{item.name}}' },
  ],
  [
    'conflicting-fields',
    { 'test.withSequence': { count: 2, end: 3 } },
    { 'test.withSequence': { start: '1', end: 3 } },
  ],
  // Outputs
  ['output-source', { 'digest.value': 'fixed' }, { digest: { name: 'digest', value: 'fixed' } }],
  ['output-source', { 'digest.valueFrom.jsonPath': '{.a}' }, { 'digest.valueFrom.default': '' }],
  ['output-source', { 'digest.valueFrom': { parameter: 'x' } }],
  ['output-source', output('apply', { path: '/out' }), output('apply', { jqFilter: '.metadata.name' })],
  [
    'output-source',
    output('main', { path: '/out' }),
    output('main', { expression: 'tasks.build.outputs.parameters.digest' }),
  ],
  // DAGs
  ['missing-field', { 'main.dag.tasks': [] }],
  ['task-name', { 'ship.name': '2nd' }, { 'second.name': '2nd' }],
  ['depends-mixed', { 'ship.depends': undefined, 'ship.dependencies': ['test'] }],
  ['depends-mixed', { 'build.continueOn': { failed: true } }, { 'first.continueOn': { failed: true } }],
  ['unknown-result', { 'test.depends': 'build.Success' }, { 'test.depends': 'build.Succeeded' }],
  ['unknown-task', { 'ship.depends': 'test && biuld' }],
  [
    'unknown-result',
    { 'ship.depends': 'test.AnySucceeded' },
    { 'ship.depends': 'test.AnySucceeded', 'test.withItems': [1, 2] },
  ],
  ['cycle', { 'build.depends': 'ship' }, { 'ship.depends': 'build && test' }],
  ['unknown-task', { 'main.dag.target': 'test shop' }, { 'main.dag.target': 'test ship' }],
  ['missing-edge', { 'test.depends': undefined, 'ship.depends': 'build' }],
];
