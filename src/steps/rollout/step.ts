import { EVENT_TYPE_LABEL } from '../../../constructs/delivery/post-deploy/settings.js';
import { GitHub } from '../../github/index.js';
import * as env from '../hub/environment.js';
import { follow } from './follow.js';
import { history } from './history.js';
import { trim } from './trim.js';
import type { Workload } from './workload.js';

/** Kubernetes takes any text as an image, and Argo would run it as a template. */
const PLAIN_IMAGE = /^[\w.:/@-]{1,1024}$/;
/** Timers cannot count further. */
const LONGEST_MS = 2 ** 31 - 1;

function apiServer(): string {
  const host = env.required('KUBERNETES_SERVICE_HOST');
  return `https://${host.includes(':') ? `[${host}]` : host}:${env.required('KUBERNETES_SERVICE_PORT')}`;
}

const eventTypeOf = ({ metadata, spec }: Workload): string =>
  metadata.labels?.[EVENT_TYPE_LABEL] ||
  spec?.template?.metadata?.labels?.[EVENT_TYPE_LABEL] ||
  env.optional('EVENT_TYPE');

/** Waits for one rollout, then dispatches the resource and writes the outputs. */
export async function run(): Promise<void> {
  const [plural, namespace, name] = [env.required('RESOURCE'), env.required('NAMESPACE'), env.required('NAME')];
  const rollout = {
    uid: env.required('UID'),
    revision: Number(env.required('REVISION')),
    early: plural === 'replicasets',
    doubtful: env.optional('DOUBTFUL') === 'true',
  };
  const target = env.optional('DISPATCH_TO');
  // Before the wait, so that bad credentials show at once.
  const github = target ? GitHub.fromEnv(process.env, { log: console.error }) : undefined;
  const watched = {
    url: `${env.optional('KUBERNETES_URL') || apiServer()}/apis/apps/v1/namespaces/${namespace}/${plural}`,
    name,
    account: env.optional('ACCOUNT_DIR') || '/var/run/secrets/kubernetes.io/serviceaccount',
  };
  const patience = AbortSignal.timeout(Math.min(Math.ceil(Number(env.required('PATIENCE')) * 1000), LONGEST_MS));

  const { outcome, resource: found } = await follow(
    history(watched, env.required('RESOURCE_VERSION'), patience),
    rollout,
  );
  console.log(`${namespace}/${name}, revision ${rollout.revision}: ${outcome}`);
  env.output('OUTPUT_OUTCOME', outcome);
  if (!found) return;

  // The items of a list do not say their kind.
  const typed = { apiVersion: 'apps/v1', kind: rollout.early ? 'ReplicaSet' : 'Deployment', ...found };
  const resource = trim(typed, env.csv(env.optional('KEEP_ANNOTATIONS')));
  const image = found.spec?.template?.spec?.containers?.[0]?.image ?? '';
  env.output('OUTPUT_IMAGE', PLAIN_IMAGE.test(image) ? image : '');
  env.output('OUTPUT_RESOURCE', Buffer.from(JSON.stringify(resource)).toString('base64'));
  if (!github) return;

  const eventType = eventTypeOf(found);
  if (eventType) await github.dispatch(target, eventType, { resource });
  console.log(
    eventType ? `dispatched ${eventType} to ${target}` : `not dispatched: it has no label ${EVENT_TYPE_LABEL}`,
  );
}
