import type { Construct } from 'constructs';
import { beforeSynth, reportProblem } from '../core/hook.js';
import { PlainObject } from '../core/objects.js';
import { nameOf, type NameOrObject } from '../core/references.js';

export interface IngressProps {
  readonly host: string;
  /** @default - the cluster's default class */
  readonly className?: string;
  /**
   * The Secret with the host's certificate.
   * @default - none: TLS ends in front of the cluster
   */
  readonly tlsSecret?: NameOrObject;
  /**
   * Many controllers need one to accept large requests.
   * @default - none
   */
  readonly annotations?: Readonly<Record<string, string>>;
}

export interface HttpRouteProps {
  readonly host: string;
  readonly gateway: { readonly name: string; readonly namespace?: string; readonly sectionName?: string };
}

export interface ExposureProps {
  /**
   * An Ingress for the HTTP endpoints.
   * @default - none
   */
  readonly ingress?: IngressProps;
  /**
   * A Gateway API HTTPRoute for the HTTP endpoints.
   * @default - none
   */
  readonly httpRoute?: HttpRouteProps;
}

export interface Exposed {
  readonly name: string;
  readonly namespace: string | undefined;
  readonly service: string;
  readonly routes: () => readonly { readonly path: string; readonly port: number }[];
}

const HOST = /^(?:\*\.)?[a-z0-9](?:[a-z0-9.-]*[a-z0-9])?$/;

/** Routes exactly the source's public paths to its Service. */
export function expose(scope: Construct, { ingress, httpRoute }: ExposureProps, source: Exposed): void {
  const { name, namespace, service, routes } = source;
  for (const [prop, route] of Object.entries({ ingress, httpRoute })) {
    if (!route) continue;
    if (!HOST.test(route.host)) {
      reportProblem(
        scope,
        `${prop}.host must be a name in lower case, such as hub.example.com: no scheme, port or path.`,
      );
    }
    beforeSynth(scope, () => {
      if (routes().length === 0) reportProblem(scope, `${prop} has no public HTTP endpoint to lead to. Add one.`);
    });
  }
  if (ingress) {
    const { host, className, tlsSecret, annotations } = ingress;
    const paths = (): object[] =>
      routes().map(({ path, port }) => ({
        path,
        pathType: 'Exact',
        backend: { service: { name: service, port: { number: port } } },
      }));
    new PlainObject(scope, 'ingress', {
      apiVersion: 'networking.k8s.io/v1',
      kind: 'Ingress',
      name,
      metadata: { namespace, annotations },
      body: () => ({
        spec: {
          ingressClassName: className,
          tls: tlsSecret && [{ hosts: [host], secretName: nameOf(tlsSecret) }],
          rules: [{ host, http: { paths: paths() } }],
        },
      }),
    });
  }
  if (httpRoute) {
    const rules = (): object[] =>
      routes().map(({ path, port }) => ({
        matches: [{ path: { type: 'Exact', value: path } }],
        backendRefs: [{ name: service, port }],
      }));
    new PlainObject(scope, 'route', {
      apiVersion: 'gateway.networking.k8s.io/v1',
      kind: 'HTTPRoute',
      name,
      metadata: { namespace },
      body: () => ({ spec: { parentRefs: [httpRoute.gateway], hostnames: [httpRoute.host], rules: rules() } }),
    });
  }
}
