import { type Case, CONTAINER } from './app.js';

/** Twenty ordinary mistakes in a workflow. Argo's decoder and validator miss the last three. */
export const WORKFLOW_MISTAKES: readonly Case[] = [
  ['unknown-field', { 'compile.container.comand': ['make'] }],
  ['field-type', { 'compile.container.args': [8080] }, { 'compile.container.args': ['8080'] }],
  ['unknown-template', { 'spec.entrypoint': 'mian' }],
  ['unknown-template', { 'build.template': 'compiler' }],
  ['unknown-template', { 'spec.onExit': 'reports' }],
  ['unknown-task', { 'ship.depends': 'test && lint' }],
  ['cycle', { 'build.depends': 'test' }],
  ['duplicate-name', { extraTask: { name: 'ship', template: 'apply' } }],
  ['name-format', { extraTemplate: { name: 'run_tests', container: CONTAINER } }],
  ['missing-argument', { 'text.name': 'txt' }],
  ['unknown-output', { 'text.value': '{{tasks.build.outputs.parameters.digets}}' }],
  ['unknown-variable', { 'compile.container.command.1': '{{inputs.parameters.rev}}' }],
  ['unknown-variable', { 'build.arguments.parameters.0.value': '{{workflow.parameters.branch}}' }],
  ['unknown-variable', { 'text.value': '{{item.name}}' }],
  ['missing-edge', { 'test.depends': undefined }],
  ['missing-field', { 'compile.container.image': undefined }],
  ['cron-schedule', { 'cron.spec.schedules': ['30 4 * *'] }],
  ['missing-edge', { 'ship.depends': undefined }],
  [
    'when-syntax',
    { 'test.when': '{{workflow.parameters.revision}} = main' },
    { 'test.when': '{{workflow.parameters.revision}} == main' },
  ],
  ['unknown-volume', { 'compile.container.volumeMounts.0.name': 'cach' }],
];

/** Thirteen in a Sensor and its source. Argo's validators miss them all. */
export const EVENT_MISTAKES: readonly Case[] = [
  ['unknown-event', { 'onPush.eventName': 'pull' }],
  ['outside-reference', { 'onPush.eventSourceName': 'hook' }],
  [
    'unknown-dependency',
    { 'run.template.conditions': 'on-push || on-tag' },
    { 'run.template.conditions': '(on_push)' },
  ],
  [
    'conditions-syntax',
    { 'run.template.conditions': 'on-push and on-curl' },
    { 'run.template.conditions': 'on-push && on-curl' },
  ],
  ['unknown-dependency', { 'parameter.src.dependencyName': 'push' }],
  ['regex-syntax', { 'filter.value': ['^(?!wip).*$'] }, { 'filter.value': ['(?i)^\\p{L}+$'] }],
  ['jq-syntax', { 'onCurl.transform.jq': '{text: .body.text' }],
  [
    'unanchored-filter',
    { 'filter.value': ['refs/heads/main'] },
    { 'filter.value': ['^refs/tags/v', '\\.md$', '^(a|b)$'] },
  ],
  ['negated-list', { 'filter.comparator': '!=', 'filter.value': ['^a$', '^b$'] }, { 'filter.comparator': '!=' }],
  ['retry-never', { 'notify.atLeastOnce': undefined }],
  ['any-status', { 'notify.policy': undefined }],
  [
    'port-clash',
    { 'webhook.port': '12000' },
    {
      'source.spec.webhook.other': {
        endpoint: '/other',
        port: '12001',
        method: 'GET',
        authSecret: { name: 'a', key: 'b' },
      },
    },
  ],
  ['open-endpoint', { 'webhook.authSecret': undefined }],
];
