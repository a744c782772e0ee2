import type { k8s } from '../../../constructs/api/index.js';
import type { RunContext } from './context.js';
import type { Values } from './model.js';
import { Unsupported } from './support.js';

/** Whatever the manifests say, no step reaches a service unless the caller names it. */
export const NO_ENDPOINTS: Values = {
  // Left empty, these two would mean github.com.
  GITHUB_API_URL: 'not-configured://github',
  GITHUB_SERVER_URL: 'not-configured://github',
  FULCIO_URL: '',
  IPFS_API_AUTHORIZATION: '',
  IPFS_API_URL: '',
  PINATA_JWT: '',
  PINATA_URL: '',
  REKOR_TILES_URL: '',
  REKOR_URL: '',
  TSA_URL: '',
};

/** Kubernetes' own expansion: `$(NAME)` if it is defined, and `$$` for `$`. */
export const expandVariables = (text: string, env: Values): string =>
  text.replace(/\$\$|\$\(([^)]*)\)/g, (match, name?: string) =>
    name === undefined ? '$' : Object.hasOwn(env, name) ? (env[name] ?? '') : match,
  );

function fromSource(run: RunContext, source: k8s.EnvVarSource, podName: string): string | undefined {
  const { secretKeyRef, configMapKeyRef, fieldRef } = source;
  if (configMapKeyRef) return run.catalog.configValue(configMapKeyRef);
  if (secretKeyRef) {
    const { name = '', key = '', optional } = secretKeyRef;
    const value = run.options.secrets?.[name]?.[key];
    if (value === undefined && !optional) throw new Error(`Secret "${name}" with key "${key}" is not given.`);
    return value;
  }
  if (fieldRef?.fieldPath === 'metadata.name') return podName;
  if (fieldRef?.fieldPath === 'metadata.namespace') return run.globals['workflow.namespace'];
  throw new Unsupported(`a variable from "${fieldRef?.fieldPath ?? Object.keys(source).join()}"`);
}

/** A container's variables, with `overrides` in place before any other refers to them. */
export function environmentOf(
  run: RunContext,
  container: k8s.Container,
  podName: string,
  overrides: Values,
  toLocal: (text: string) => string,
): Values {
  const env: Values = {};
  for (const { prefix = '', configMapRef, secretRef } of container.envFrom ?? []) {
    const { name = '', optional } = configMapRef ?? secretRef ?? {};
    const data = configMapRef ? run.catalog.configMap(name) : run.options.secrets?.[name];
    if (!data && !optional) throw new Error(`${configMapRef ? 'ConfigMap' : 'Secret'} "${name}" is not given.`);
    for (const [key, value] of Object.entries(data ?? {})) env[prefix + key] = String(value);
  }
  Object.assign(env, overrides);
  for (const { name = '', value = '', valueFrom } of container.env ?? []) {
    if (Object.hasOwn(overrides, name)) continue;
    const text = valueFrom ? fromSource(run, valueFrom, podName) : expandVariables(toLocal(value), env);
    if (text !== undefined) env[name] = text;
  }
  return env;
}
