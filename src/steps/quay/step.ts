import { once } from 'node:events';
import type { QuayRoutes } from '../../../constructs/delivery/quay-relay/build.js';
import * as env from '../hub/environment.js';
import { createProxy } from './proxy.js';

/** Serves until Kubernetes ends the pod, and answers the requests that it has begun. */
export async function run(): Promise<void> {
  const name = env.optional('CLIENT_NAME');
  const server = createProxy({
    path: env.required('ENDPOINT'),
    routes: JSON.parse(env.required('ROUTES')) as QuayRoutes,
    forwardTo: env.required('FORWARD_TO'),
    secretFile: env.required('SECRET_FILE'),
    tls: name
      ? {
          name,
          caFile: env.required('CLIENT_CA_FILE'),
          certFile: env.required('TLS_CERT_FILE'),
          keyFile: env.required('TLS_KEY_FILE'),
        }
      : undefined,
    log: console.log,
  });
  process.once('SIGTERM', () => server.close());
  await once(server.listen(Number(env.required('PORT'))), 'close');
}
