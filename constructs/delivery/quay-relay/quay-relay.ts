import { createHash } from 'node:crypto';
import { Size } from 'cdk8s';
import { Construct } from 'constructs';
import { reportProblem } from '../../core/index.js';
import { EventSource, EventValue, Filter, Sensor, Trigger } from '../../events/index.js';
import type { Promotion } from '../promotion/index.js';
import { runPrefix } from '../run-name.js';
import { BUILD_ID, IMAGE_TAG, QUAY_REPOSITORY, type QuayBuild, type QuayRoutes } from './build.js';
import type { QuayRelayProps, QuayTarget } from './props.js';
import { addProxy, nameOf } from './proxy.js';

const NOT_LATEST = /^(?!latest$)/;
const SOURCE_PORT = 12001;

const promoting = (target: Exclude<QuayTarget, string>): { promotion: Promotion; tags: RegExp } =>
  'promotion' in target ? target : { promotion: target, tags: NOT_LATEST };

function routeOf(target: QuayTarget): QuayRoutes[string] {
  if (typeof target === 'string') return {};
  const { source, flags } = promoting(target).tags;
  return { tags: [source, flags.replace(/[gy]/g, '')] };
}

function problemsOf({
  repositories,
  secret,
  token,
  clientCertificate: tls,
  ingress,
  httpRoute,
  path,
}: QuayRelayProps): string[] {
  const names = Object.keys(repositories);
  return [
    names.length === 0 && '"repositories" is empty, so no build would count.',
    ...names.map(
      (name) =>
        (!QUAY_REPOSITORY.test(name) || name.startsWith('quay.io/')) &&
        `"${name}" is not a Quay repository. Write namespace/name in lower case, with no host or tag.`,
    ),
    !token && Object.values(repositories).some((target) => typeof target === 'string') && 'a dispatch needs "token".',
    token?.key === secret.key &&
      nameOf(token.secret) === nameOf(secret.secret) &&
      '"secret" is the GitHub token, which Quay must not be given. Use a key of its own.',
    path !== undefined && !/^\/[\w./~-]*$/.test(path) && `"${path}" is not a path such as /quay.`,
    tls && !/^(?:\*\.)?[a-z0-9][a-z0-9.-]*$/i.test(tls.name) && `"${tls.name}" is not a DNS name.`,
    tls &&
      (ingress ?? httpRoute) &&
      'an Ingress or HTTPRoute ends TLS, so the proxy would see no certificate. Use serviceType: "LoadBalancer".',
  ].filter((problem) => typeof problem === 'string');
}

/**
 * Turns Quay's build-success notifications into dispatches or promotions. Argo can check neither of the proofs that
 * Quay can give, and logs what it receives, so a small proxy stands in front.
 */
export class QuayRelay extends Construct {
  /** The proxy's Service, on port 80, or 443 with a `clientCertificate`. */
  readonly serviceName: string;
  readonly source: EventSource;
  readonly sensor: Sensor;

  constructor(scope: Construct, id: string, props: QuayRelayProps) {
    super(scope, id);
    const { bus, secret, replicas, token, apiUrl, eventType = 'QUAY_BUILD_SUCCESS' } = props;
    for (const problem of problemsOf(props)) reportProblem(this, problem);
    const targets = Object.entries(props.repositories).toSorted(([a], [b]) => (a < b ? -1 : 1));

    this.source = new EventSource(this, 'source', { bus, replicas });
    const builds = this.source.addWebhook<QuayBuild>('builds', {
      auth: { bearer: secret },
      port: SOURCE_PORT,
      maxBody: Size.kibibytes(16),
    });
    const routes = Object.fromEntries(targets.map(([repository, target]) => [repository, routeOf(target)]));
    this.serviceName = addProxy(this, props, routes, `http://${this.source.serviceName}:${SOURCE_PORT}/builds`);

    this.sensor = new Sensor(this, 'builds');
    for (const [repository, target] of targets) {
      // acme/a-b and acme/a_b would otherwise get one name.
      const name = `${repository}-${createHash('sha256').update(repository).digest('hex').slice(0, 6)}`;
      const built = this.sensor.on(
        // The proxy always sends JSON, so there is no form to repair.
        { ...builds, prelude: undefined },
        { name, where: ({ body }) => [Filter.equals(body.repository, repository)] },
      );
      if (typeof target !== 'string') {
        const { template } = promoting(target).promotion;
        built.trigger(name, ({ body }) =>
          Trigger.workflow(
            template,
            { version: EventValue.matching(body.tag, IMAGE_TAG), 'branch-base64': EventValue.base64(body.branch) },
            { name: EventValue.text`${runPrefix(this, template.name)}-${EventValue.matching(body.id, BUILD_ID)}` },
          ),
        );
      } else if (token) {
        built.trigger(name, ({ body }) =>
          Trigger.githubDispatch({ repository: target, eventType, payload: { text: body.commit }, token, apiUrl }),
        );
      }
    }
  }
}
