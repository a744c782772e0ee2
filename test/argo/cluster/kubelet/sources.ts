import type {
  AuthenticationV1TokenRequest,
  V1ConfigMap,
  V1Container,
  V1EnvVarSource,
  V1Pod,
  V1ServiceAccountTokenProjection,
} from '@kubernetes/client-node';
import { ApiError, type Kube } from '../harness/kube.js';
import { API_PORT, HOST } from '../harness/layout.js';

interface Reference {
  readonly name?: string;
  readonly optional?: boolean;
}

/** Replaces `$(NAME)` and `$$` as Kubernetes does in env values, commands and arguments. */
export const expand = (text: string, env: Readonly<Record<string, string>>): string =>
  text.replaceAll(/\$\$|\$\(([^)]*)\)/g, (match, name?: string) =>
    name === undefined ? '$' : Object.hasOwn(env, name) ? String(env[name]) : match,
  );

/** What a pod reads from the API server. Whatever is required and missing throws, and the pod waits. */
export class Sources {
  private readonly namespace: string;

  constructor(
    private readonly kube: Kube,
    private readonly pod: V1Pod,
    private readonly address: string,
  ) {
    this.namespace = `/api/v1/namespaces/${pod.metadata?.namespace}`;
  }

  async data(kind: 'secrets' | 'configmaps', { name, optional }: Reference): Promise<Record<string, Buffer>> {
    try {
      const { data, binaryData } = await this.kube.call<V1ConfigMap>('GET', `${this.namespace}/${kind}/${name}`);
      const decode = (values: Record<string, string> = {}, encoding: BufferEncoding): Record<string, Buffer> =>
        Object.fromEntries(Object.entries(values).map(([key, value]) => [key, Buffer.from(value, encoding)]));
      return { ...decode(data, kind === 'secrets' ? 'base64' : 'utf8'), ...decode(binaryData, 'base64') };
    } catch (error) {
      if (optional && error instanceof ApiError && error.status === 404) return {};
      throw error;
    }
  }

  /** A value of the downward API. */
  field(path: string): string {
    const { metadata = {}, spec } = this.pod;
    const [, map, key = ''] = /^metadata\.(labels|annotations)\['(.+)'\]$/.exec(path) ?? [];
    if (map === 'labels' || map === 'annotations') return metadata[map]?.[key] ?? '';
    const value = {
      'metadata.name': metadata.name,
      'metadata.namespace': metadata.namespace,
      'metadata.uid': metadata.uid,
      'spec.nodeName': spec?.nodeName,
      'spec.serviceAccountName': spec?.serviceAccountName,
      'status.hostIP': HOST,
      'status.podIP': this.address,
    }[path];
    if (value === undefined) throw new Error(`The stand-in kubelet does not provide the field ${path}`);
    return value;
  }

  /** Bound to the pod. It is never renewed, so it lasts longer than any cluster. */
  async token({ audience }: V1ServiceAccountTokenProjection): Promise<string> {
    const { name, uid } = this.pod.metadata ?? {};
    const boundObjectRef = { apiVersion: 'v1', kind: 'Pod', name, uid };
    const spec = { audiences: audience ? [audience] : [], expirationSeconds: 86_400, boundObjectRef };
    const path = `${this.namespace}/serviceaccounts/${this.pod.spec?.serviceAccountName}/token`;
    return (await this.kube.call<AuthenticationV1TokenRequest>('POST', path, { spec })).status?.token ?? '';
  }

  async environment(container: V1Container): Promise<Record<string, string>> {
    const env: Record<string, string> = { KUBERNETES_SERVICE_HOST: HOST, KUBERNETES_SERVICE_PORT: String(API_PORT) };
    for (const { prefix = '', secretRef, configMapRef = {} } of container.envFrom ?? []) {
      const data = await (secretRef ? this.data('secrets', secretRef) : this.data('configmaps', configMapRef));
      for (const [key, value] of Object.entries(data)) env[prefix + key] = value.toString();
    }
    for (const { name, value = '', valueFrom } of container.env ?? []) {
      const resolved = valueFrom ? await this.valueFrom(valueFrom) : expand(value, env);
      if (resolved !== undefined) env[name] = resolved;
    }
    return env;
  }

  private async valueFrom({ fieldRef, secretKeyRef, configMapKeyRef }: V1EnvVarSource): Promise<string | undefined> {
    if (fieldRef) return this.field(fieldRef.fieldPath);
    const reference = secretKeyRef ?? configMapKeyRef;
    if (!reference) throw new Error('The stand-in kubelet does not provide resource fields');
    const value = (await this.data(secretKeyRef ? 'secrets' : 'configmaps', reference))[reference.key];
    if (!value && !reference.optional) throw new Error(`${reference.name} has no key ${reference.key}`);
    return value?.toString();
  }
}
