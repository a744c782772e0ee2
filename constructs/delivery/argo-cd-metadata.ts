import type { ApiObjectMetadata } from 'cdk8s';

/** kustomize leaves an object with this annotation out of what it builds. */
export const LOCAL_CONFIG = 'config.kubernetes.io/local-config';

export interface ArgoCdObjectProps {
  /**
   * Where Argo CD is installed.
   * @default 'argocd'
   */
  readonly argoCdNamespace?: string;
  /**
   * You apply this object yourself, and kustomize leaves it out of the folder's build. So whoever can push to the
   * folder cannot widen their own project. Turn it off if another Application syncs this one.
   * @default true
   */
  readonly bootstrap?: boolean;
}

export function argoCdMetadata(props: ArgoCdObjectProps, metadata: ApiObjectMetadata = {}): ApiObjectMetadata {
  return {
    ...metadata,
    namespace: metadata.namespace ?? props.argoCdNamespace ?? 'argocd',
    annotations: { ...(props.bootstrap !== false && { [LOCAL_CONFIG]: 'true' }), ...metadata.annotations },
  };
}
