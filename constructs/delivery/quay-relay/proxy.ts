import type { Construct } from 'constructs';
import {
  type NameOrObject,
  PlainObject,
  restrictedContainerSecurity,
  restrictedPodSecurity,
  type SecretKeyRef,
} from '../../core/index.js';
import { exposeService } from '../../events/index.js';
import { bundledProgram } from '../../workflows/index.js';
import type { QuayRoutes } from './build.js';
import type { QuayRelayProps } from './props.js';

const PORT = 8080;
const SECRETS = '/var/run/quay';

export const nameOf = (object: NameOrObject): string => (typeof object === 'string' ? object : object.name);

/** The proxy's Deployment and Service, and the route to them. Gives the Service's name. */
export function addProxy(scope: Construct, props: QuayRelayProps, routes: QuayRoutes, forwardTo: string): string {
  const { secret, clientCertificate: tls, path = '/quay', replicas, serviceType } = props;
  // As files, so that a new secret or certificate counts without a restart.
  const files: Record<string, SecretKeyRef> = {
    SECRET_FILE: secret,
    ...(tls && {
      CLIENT_CA_FILE: tls.ca,
      TLS_CERT_FILE: { secret: tls.serverSecret, key: 'tls.crt' },
      TLS_KEY_FILE: { secret: tls.serverSecret, key: 'tls.key' },
    }),
  };
  const sources = Object.entries(files).map(([file, ref]) => ({
    secret: { name: nameOf(ref.secret), items: [{ key: ref.key, path: file }] },
  }));
  const variables = {
    PORT: String(PORT),
    ENDPOINT: path,
    FORWARD_TO: forwardTo,
    // Kubernetes would expand a pattern's $( and $$.
    ROUTES: JSON.stringify(routes).replaceAll('$', '\\u0024'),
    ...Object.fromEntries(Object.keys(files).map((file) => [file, `${SECRETS}/${file}`])),
    ...(tls && { CLIENT_NAME: tls.name }),
  };

  const port = tls ? 443 : 80;
  const selector = (): object => ({ 'glyphwork.dev/quay-relay': service.name });
  const service: PlainObject = new PlainObject(scope, 'Default', {
    apiVersion: 'v1',
    kind: 'Service',
    body: () => ({
      spec: {
        type: serviceType,
        selector: selector(),
        ports: [{ name: tls ? 'https' : 'http', port, targetPort: PORT }],
      },
    }),
  });

  const program = bundledProgram(scope, 'quay');
  const podSpec = (): object => {
    const { image, command, volumes, volumeMounts } = program();
    const container = {
      name: 'main',
      image,
      command: [...command, 'proxy'],
      env: Object.entries(variables).map(([name, value]) => ({ name, value })),
      ports: [{ containerPort: PORT }],
      readinessProbe: { tcpSocket: { port: PORT }, periodSeconds: 2 },
      resources: { requests: { cpu: '10m', memory: '64Mi' }, limits: { memory: '256Mi' } },
      volumeMounts: [...volumeMounts, { name: 'secrets', mountPath: SECRETS, readOnly: true }],
      securityContext: { ...restrictedContainerSecurity(), readOnlyRootFilesystem: true },
    };
    return {
      automountServiceAccountToken: false,
      securityContext: restrictedPodSecurity(),
      containers: [container],
      volumes: [...volumes, { name: 'secrets', projected: { sources } }],
    };
  };
  new PlainObject(scope, 'proxy', {
    apiVersion: 'apps/v1',
    kind: 'Deployment',
    body: () => ({
      spec: {
        replicas,
        selector: { matchLabels: selector() },
        template: { metadata: { labels: selector() }, spec: podSpec() },
      },
    }),
  });

  const { name, metadata } = service;
  exposeService(scope, props, { name, namespace: metadata.namespace, service: name, routes: () => [{ path, port }] });
  return name;
}
