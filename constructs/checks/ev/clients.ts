// Sources that connect to other systems. Their required fields are in shape/event-constraints.ts.
import type { ev } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import { checkDuration, parseField } from '../parsing.js';
import { checksOf, type Constraint } from '../shape/constraints.js';
import { compileGoRegex } from '../syntax/regex.js';
import { quote } from '../values.js';
import type { SourceEvent } from './events.js';

type Client = Pick<ev.KafkaEventSource, 'tls' | 'sasl'> &
  Pick<ev.AMQPEventSource, 'auth'> &
  Pick<ev.FileEventSource, 'watchPathConfig'> &
  Pick<ev.HDFSEventSource, 'checkInterval' | 'directory' | 'path' | 'pathRegexp'> &
  Pick<ev.S3Artifact, 'bucket'>;

const TLS: Constraint = {
  required: 'caCertSecret|clientCertSecret|clientKeySecret|enabled',
  implies: 'clientCertSecret:clientKeySecret clientKeySecret:clientCertSecret',
};
const SASL: Constraint = {
  required: 'userSecret passwordSecret',
  values: { mechanism: 'PLAIN OAUTHBEARER SCRAM-SHA-256 SCRAM-SHA-512 GSSAPI' },
};

export function checkClient({ type, event, at }: SourceEvent, report: Report): void {
  const client = event as Client;
  const { tls, sasl, auth, bucket, checkInterval, watchPathConfig } = client;
  const check = (constraint: Constraint, struct: object, ...field: string[]): void => {
    for (const each of checksOf(constraint, false)) each({ ...struct }, [...at, ...field], report);
  };
  // With TLS set, Argo does not look at the credentials.
  if (tls && !tls.insecureSkipVerify && type !== 'azureServiceBus') check(TLS, tls, 'tls');
  if (sasl && !tls) check(SASL, sasl, 'sasl');
  if (auth && !tls && (type === 'amqp' || type === 'mqtt')) check({ required: 'username password' }, auth, 'auth');
  if (type === 'minio') check({ required: 'accessKey secretKey endpoint' }, client);
  if (type === 'minio' && bucket) check({ required: 'name' }, bucket, 'bucket');
  const hook = event as ev.BitbucketEventSource & ev.BitbucketServerEventSource;
  const hasTargets = hook.repositories?.length || hook.projects?.length || hook.repositorySlug;
  const hasCredentials =
    hook.accessToken ?? hook.auth?.oauthToken ?? (hook.auth?.basic?.username && hook.auth.basic.password);
  if (type.startsWith('bitbucket') && hook.webhook?.url && hasTargets && hasCredentials)
    check({ required: 'events+' }, hook);
  checkDuration(checkInterval, [...at, 'checkInterval'], report);
  const { directory, path, pathRegexp } = watchPathConfig ?? client;
  const watched = watchPathConfig ? [...at, 'watchPathConfig'] : at;
  if (directory && !directory.startsWith('/')) {
    report('unknown-value', [...watched, 'directory'], `${quote(directory)} is not absolute.`, 'Start it with "/".');
  }
  if (path?.startsWith('/')) {
    report(
      'unknown-value',
      [...watched, 'path'],
      `${quote(path)} is not relative to the directory.`,
      'Remove the first "/".',
    );
  }
  parseField('regex-syntax', compileGoRegex, pathRegexp, [...watched, 'pathRegexp'], report);
}
