import type { Case, Edits } from './app.js';

const SECRET = { name: 'hooks', key: 'token' };
const DEAD_LETTER = { template: { name: 'lost', log: {} } };
const window = (start: string, stop: string): Edits => ({ 'onPush.filters.time': { start, stop } });
const exprs = (expr: string): Edits => ({
  'onPush.filters.exprs': [{ expr, fields: [{ name: 'size', path: 'body.size' }] }],
});
const reset = (byTime: object): Edits => ({ 'run.template.conditionsReset': [{ byTime }] });
const managed = { 'github.apiToken': SECRET, 'github.webhook.url': 'https://hooks.example' };
const pasted = {
  'deploy.container': { image: 'alpine', command: ['sh', '-c'], args: ['deploy {{inputs.parameters.digest}}'] },
};

/** What the validators of Argo Events reject. */
export const EVENT_REFUSALS: readonly Case[] = [
  ['missing-field', { 'sensor.spec.triggers': [] }],
  ['missing-field', { 'onPush.eventName': undefined }],
  ['missing-field', { 'filter.value': [''] }, { 'filter.value': ['^$'] }],
  ['missing-field', { 'onPush.filters.context': {} }, { 'onPush.filters.context': { type: 'github' } }],
  ['missing-field', { 'parameter.dest': undefined }, { 'http.payload.0.dest': undefined }],
  ['missing-field', { 'notify.policy.status': {} }],
  ['missing-field', { 'http.url': undefined }],
  ['duplicate-name', { 'notify.template.name': 'run' }],
  ['unknown-value', { 'filter.comparator': '==' }, { 'filter.comparator': '=' }],
  ['unknown-value', { 'onPush.filtersLogicalOperator': 'OR' }, { 'onPush.filtersLogicalOperator': 'or' }],
  ['unknown-value', { 'http.method': 'post' }, { 'http.method': 'PUT' }],
  ['unknown-value', { 'run.template.k8s.operation': 'submit' }, { 'run.template.k8s.operation': undefined }],
  ['unknown-value', window('9:00', '17:00:00'), window('9:00:00', '17:00:00')],
  ['filter-never', window('09:00:00', '09:00:00')],
  ['cron-schedule', reset({ cron: '@daily' }), reset({ cron: '0 0 * * mon' })],
  ['time-zone', reset({ cron: '0 0 * * *', timezone: 'PST' }), reset({ cron: '0 0 * * *', timezone: 'US/Pacific' })],
  ['dead-letter', { 'notify.dlqTrigger': DEAD_LETTER }, { 'notify.dlqTrigger': { ...DEAD_LETTER, atLeastOnce: true } }],
  ['missing-field', { 'bus.spec': {} }, { 'bus.spec': { nats: { native: {} } } }],
  ['missing-field', { 'bus.spec.jetstream.version': undefined }],
  ['bus-replicas', { 'bus.spec.jetstream.replicas': 2 }, { 'bus.spec.jetstream.replicas': 5 }],
  [
    'duplicate-name',
    { 'source.spec.webhook.push': { endpoint: '/push', port: '12001', method: 'POST', authSecret: SECRET } },
  ],
  ['mixed-sources', { 'source.spec.calendar.tick.interval': '1m' }],
  [
    'missing-field',
    { 'github.repositories': undefined },
    { 'github.repositories': undefined, 'github.organizations': ['acme'] },
  ],
  ['conflicting-fields', { 'github.organizations': [] }],
  [
    'missing-field',
    { ...managed, 'github.active': true },
    { ...managed, 'github.active': true, 'github.events': ['push'] },
  ],
  ['missing-field', { 'github.githubBaseURL': 'https://git.example' }],
  ['unknown-value', { 'github.contentType': 'application/json' }, { 'github.contentType': 'json' }],
  ['value-range', { 'webhook.port': 'http' }],
  ['field-type', { 'webhook.port': 12001 }],
  ['missing-field', { 'resource.version': undefined }],
  ['missing-field', { calendar: {} }],
  ['duration', { 'calendar.interval': '1d' }],
  [
    'cron-schedule',
    { calendar: { schedule: '0 0 0 * * *' } },
    { calendar: { schedule: '0 0 * * *', timezone: 'UTC' } },
  ],
  [
    'missing-field',
    { 'watcher.spec.nats.news': { url: 'nats://n', subject: 's', tls: { clientCertSecret: SECRET } } },
    { 'watcher.spec.nats.news': { url: 'nats://n', subject: 's', tls: { caCertSecret: SECRET } } },
  ],
];

/** What they let through. */
export const EVENT_TRAPS: readonly Case[] = [
  ['bus-name', { 'sensor.metadata.name': 'ci.app' }],
  ['bus-name', { 'run.template.name': 'ΔRUN' }, { 'run.template.name': 'Run_1' }],
  ['bus-name', { 'watcher.spec.calendar': { 'every.day': { interval: '24h' } } }],
  ['pod-name', { 'webhook.authSecret.name': 'hooks.example' }, { 'webhook.authSecret.name': 'a'.repeat(56) }],
  [
    'pod-name',
    { 'watcher.metadata.name': 'a'.repeat(48), 'watcher.spec.service.ports': [{ port: 7777 }] },
    { 'watcher.metadata.name': 'a'.repeat(48) },
  ],
  [
    'spec-size',
    { 'onCurl.transform.jq': `{a: "${'<'.repeat(17_000)}"}` },
    { 'onCurl.transform.jq': `{a: "${'a'.repeat(90_000)}"}` },
  ],
  [
    'root-image',
    { 'sensor.spec.template.securityContext.runAsNonRoot': true },
    { 'sensor.spec.template.securityContext': { runAsNonRoot: true, runAsUser: 9731 } },
  ],
  [
    'bus-replicas',
    { 'bus.spec.jetstream.replicas': 1 },
    { 'bus.spec.jetstream.replicas': 1, 'bus.spec.jetstream.streamConfig': 'replicas: 1' },
  ],
  ['bus-version', { 'bus.spec.jetstream.version': '2.10' }, { 'bus.spec.jetstream.version': '2.10.29' }],
  ['stream-config', { 'bus.spec.jetstream.streamConfig': 'maxAge: [' }],
  ['port-clash', { 'webhook.port': '7777' }],
  ['endpoint', { 'webhook.endpoint': 'curl' }],
  ['endpoint', { 'webhook.method': undefined }, { 'github.webhook.method': undefined }],
  [
    'service-port',
    { 'source.spec.service.ports.0.port': 80 },
    { 'source.spec.service.ports.0': { name: 'github', port: 80, targetPort: 12000 } },
  ],
  ['open-endpoint', { 'github.webhookSecret': undefined }],
  ['inactive-hook', { ...managed, 'github.events': ['push'] }],
  [
    'payload-size',
    { 'webhook.maxPayloadSize': 5e6 },
    { 'webhook.maxPayloadSize': 5e6, 'bus.spec.jetstream.maxPayload': '8MB' },
  ],
  [
    'expression-syntax',
    { 'webhook.filter.expression': 'body.a ==' },
    { 'webhook.filter.expression': "header['X-Kind'][0] in ['a']" },
  ],
  ['expression-syntax', exprs('size >'), exprs('size > 1 && size in (2, 3)')],
  ['unknown-variable', exprs('sise > 1')],
  [
    'filter-never',
    { 'resource.filter.fields': [{ key: 'status.phase', value: '^Failed$' }] },
    { 'resource.filter.fields': [{ key: 'status.phase', operation: '==', value: '^Failed$' }] },
  ],
  [
    'filter-never',
    { 'filter.comparator': '>' },
    { filter: { path: 'body.size', type: 'number', comparator: '>', value: ['1.5'] } },
  ],
  ['unknown-value', { 'resource.eventTypes': ['MODIFY'] }],
  ['unanchored-filter', { 'filter.value': ['^a$|b'] }, { 'filter.value': ['^a$|^b$', '.*main.*'] }],
  ['jq-syntax', { 'onCurl.transform.jq': '{a: $repo}' }, { 'onCurl.transform.jq': '.repo as $repo | {$repo}' }],
  ['jq-syntax', { 'onCurl.transform.jq': '{a: (.a | test("(?<=a)b"))}' }],
  [
    'template-syntax',
    { 'parameter.src.dataTemplate': '{{ .Input.body.X-GitHub-Event }}' },
    { 'parameter.src.dataTemplate': '{{- index .Input.body "X-GitHub-Event" | b64enc -}}' },
  ],
  ['duplicate-name', { 'onCurl.name': 'on_push', notify: undefined }],
  [
    'absent-dependency',
    { 'notify.template.conditions': 'on-curl || on-push' },
    { 'notify.template.conditions': 'on-curl || on-push', 'http.payload.0.src.value': '' },
  ],
  ['same-event', { 'onCurl.eventName': 'push', 'run.template.conditions': undefined }, { 'onCurl.eventName': 'push' }],
  ['trigger-type', { 'notify.template': { name: 'notify' } }, { 'notify.template': { name: 'notify', log: {} } }],
  ['trigger-type', { 'notify.template.log': {} }],
  ['ignored-field', { 'onCurl.transform.script': 'return event' }],
  ['nanoseconds', { 'notify.retryStrategy.duration': 5 }, { 'notify.retryStrategy.duration': 5e9 }],
  ['any-status', { 'notify.policy.status.allow': [200, 401] }, { 'notify.policy.status.allow': [200, 409] }],
  ['content-type', { 'http.headers': undefined }],
  [
    'unknown-value',
    { 'http.url': 'chat.example' },
    {
      'http.url': 'later',
      'notify.parameters': [{ src: { dependencyName: 'on-curl', dataKey: 'url' }, dest: 'http.url' }],
    },
  ],
  ['script-injection', { ...pasted, 'parameter.src.dataKey': 'body.pusher.name' }, pasted],
  [
    'raw-event-text',
    { 'parameter.src.dataKey': 'body.head_commit.message' },
    {
      ...pasted,
      'parameter.src': { dependencyName: 'on-push', dataTemplate: '{{ .Input.body.head_commit.message | b64enc }}' },
    },
  ],

  ['unknown-event', { 'source.spec.eventBusName': 'default', 'sensor.spec.eventBusName': 'other', bus: undefined }],
  ['unknown-event', { 'onPush.eventName': '*' }, { 'onPush.eventName': '*', 'bus.spec': { nats: { native: {} } } }],
  [
    'event-path',
    { 'filter.path': 'headers.X-Github-Event' },
    { 'filter.path': 'headers.X-Github-Event', 'filter.value': ['^.*"push".*$'] },
  ],
  [
    'event-path',
    { 'http.payload.0.src': { dependencyName: 'on-curl', dataTemplate: '{{ .text }}' } },
    { 'http.payload.0.src': { dependencyName: 'on-curl', dataTemplate: '{{ with .Input }}{{ .text }}{{ end }}' } },
  ],
  ['event-path', { 'filter.path': 'header.X-Github-Event.0' }, { 'filter.path': 'headers.X-Github-Event.0' }],
  [
    'event-path',
    { 'filter.path': 'headers.X-GitHub-Event.0' },
    { 'filter.path': 'anything', 'onPush.transform.jq': '.' },
  ],
  [
    'parameter-dest',
    { 'parameter.dest': 'spec.arguments.parameters.1.value' },
    { 'parameter.dest': 'spec.arguments.parameters.#(name=="digest").value' },
  ],
  ['parameter-dest', { 'parameter.dest': 'spec.argument.parameters.0.value' }],
  ['unknown-field', { 'submitted.spec.serviceAccount': 'runner' }],
  ['unknown-template', { 'submitted.spec.entrypoint': 'rollback' }],
  ['missing-argument', { 'submitted.spec.arguments.parameters.0.name': 'digets' }],
  ['outside-reference', { 'submitted.spec.workflowTemplateRef.name': 'rollout' }],
  [
    'missing-rights',
    { 'role.rules.0.verbs': ['list', 'watch'] },
    {
      'role.rules.0.verbs': ['list', 'watch'],
      'binding.roleRef': { apiGroup: 'rbac.authorization.k8s.io', kind: 'ClusterRole', name: 'edit' },
    },
  ],
  ['missing-rights', { 'run.template.k8s.operation': 'patch' }],
  ['missing-rights', { 'resource.namespace': undefined }, { 'resource.namespace': undefined, account: undefined }],
  ['unbound-account', { binding: undefined }],
  ['account-token', { 'account.automountServiceAccountToken': false }],
];
