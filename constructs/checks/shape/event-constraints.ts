import type { Constraint } from './constraints.js';
import { KERBEROS } from './workflow-constraints.js';

const LOGICAL = 'and or';
const needs = (required: string): Constraint => ({ required });

const listener: Constraint = { required: 'endpoint port' };
const watched: Constraint = needs('eventType watchPathConfig');

/** Sensors and buses. */
const CORE: Readonly<Record<string, Constraint>> = {
  ArgoWorkflowTrigger: {
    required: 'source operation',
    values: { operation: 'submit submit-from suspend resubmit retry resume terminate stop' },
  },
  AWSLambdaTrigger: needs('functionName region payload'),
  ConditionsResetByTime: needs('cron'),
  ConditionsResetCriteria: needs('byTime'),
  CustomTrigger: { required: 'serverURL spec', implies: 'secure:certSecret' },
  DataFilter: { required: 'path type value+', values: { type: 'string number bool', comparator: '= != < <= > >=' } },
  EmailTrigger: { required: 'host', ranges: { port: [0, 65535] } },
  EventBus: needs('spec'),
  EventBusSpec: needs('jetstream|jetstreamExotic|nats|kafka'),
  EventContext: needs('type|subject|source|datacontenttype'),
  EventDependency: { required: 'name eventSourceName eventName', values: { filtersLogicalOperator: LOGICAL } },
  EventDependencyFilter: { values: { dataLogicalOperator: LOGICAL, exprLogicalOperator: LOGICAL } },
  ExprFilter: needs('expr fields+'),
  HTTPTrigger: { required: 'url', values: { method: 'GET POST PUT PATCH DELETE' } },
  JetStreamBus: needs('version'),
  JetStreamConfig: needs('url'),
  K8SResourcePolicy: needs('labels'),
  KafkaBus: needs('url'),
  KafkaTrigger: needs('url topic payload'),
  NATSBus: { required: 'native|exotic', exclusive: 'native,exotic' },
  NATSConfig: needs('url clusterID'),
  NATSTrigger: needs('url subject payload'),
  OpenWhiskTrigger: needs('actionName host payload'),
  PayloadField: needs('name path'),
  RateLimit: { required: 'requestsPerUnit', ranges: { requestsPerUnit: [1, Infinity] } },
  SecureHeader: needs('name valueFrom'),
  Sensor: needs('spec'),
  SensorSpec: needs('dependencies+ triggers+'),
  SlackTrigger: needs('slackToken'),
  StandardK8STrigger: { required: 'source', values: { operation: 'create update patch delete' } },
  StatusPolicy: needs('allow+'),
  TimeFilter: needs('start stop'),
  Trigger: needs('template'),
  TriggerParameter: { required: 'src', values: { operation: 'overwrite append prepend' } },
  TriggerParameterSource: needs('dependencyName'),
  TriggerTemplate: needs('name'),
};

const SOURCES: Readonly<Record<string, Constraint>> = {
  AMQPEventSource: { required: 'url|urlSecret routingKey exchangeType', exclusive: 'url,urlSecret' },
  AzureEventsHubEventSource: {
    required: 'fqdn hubName',
    implies: 'sharedAccessKey:sharedAccessKeyName sharedAccessKeyName:sharedAccessKey',
  },
  AzureQueueStorageEventSource: needs('connectionString|storageAccountName queueName'),
  AzureServiceBusEventSource: {
    required: 'connectionString|fullyQualifiedNamespace queueName|topicName',
    implies: 'topicName:subscriptionName',
    exclusive: 'queueName,topicName queueName,subscriptionName',
  },
  BitbucketEventSource: { required: 'webhook auth repositories+|repositorySlug', implies: 'repositorySlug:owner' },
  BitbucketServerEventSource: needs('webhook bitbucketserverBaseURL'),
  CalendarEventSource: needs('schedule|interval'),
  EmitterEventSource: needs('broker channelName channelKey'),
  FileEventSource: watched,
  GenericEventSource: needs('url config'),
  GerritEventSource: needs('webhook projects+ events gerritBaseURL auth'),
  GithubEventSource: {
    required: 'webhook',
    implies: 'githubBaseURL:githubUploadURL githubUploadURL:githubBaseURL',
    values: { contentType: 'json form' },
  },
  GitlabEventSource: needs('webhook events gitlabBaseURL accessToken'),
  HDFSEventSource: {
    ...KERBEROS,
    required: 'type directory path|pathRegexp addresses+ hdfsUser|krbCCacheSecret|krbKeytabSecret',
    exclusive: 'path,pathRegexp',
    values: { type: 'CREATE WRITE REMOVE RENAME CHMOD' },
  },
  KafkaEventSource: needs('url topic partition|consumerGroup'),
  MNSEventSource: needs('queue endpoint'),
  MQTTEventSource: needs('url topic clientId'),
  NATSEventsSource: needs('url subject'),
  NSQEventSource: needs('hostAddress topic channel'),
  PubSubEventSource: { required: 'topic|subscriptionID', implies: 'topicProjectID:topic' },
  PulsarEventSource: { required: 'url topics type', values: { type: 'exclusive shared' } },
  RedisEventSource: { required: 'hostAddress channels', implies: 'password:namespace' },
  RedisStreamEventSource: needs('hostAddress streams'),
  ResourceEventSource: { required: 'version resource eventTypes+', values: { eventTypes: 'ADD UPDATE DELETE' } },
  Selector: needs('key'),
  SFTPEventSource: watched,
  SlackEventSource: needs('webhook token signingSecret'),
  SNSEventSource: needs('webhook topicArn region'),
  SQSEventSource: needs('region queue'),
  StorageGridEventSource: needs('webhook topicArn apiURL authToken bucket events'),
  StripeEventSource: { required: 'webhook', implies: 'createWebhook:apiKey' },
  WatchPathConfig: { required: 'directory path|pathRegexp', exclusive: 'path,pathRegexp' },
  WebhookContext: listener,
  WebhookEventSource: listener,
};

export const EVENT_CONSTRAINTS: Readonly<Record<string, Constraint>> = Object.fromEntries(
  Object.entries({ ...CORE, ...SOURCES }).map(([type, constraint]) => [`ev.${type}`, constraint]),
);
