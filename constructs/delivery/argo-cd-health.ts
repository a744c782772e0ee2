import { readFileSync } from 'node:fs';
import type { Construct } from 'constructs';
import { LazyObject } from '../core/index.js';
import { type ArgoCdObjectProps, argoCdMetadata } from './argo-cd-metadata.js';

/**
 * Health checks for Sensor and EventSource, without which Argo CD shows a broken one as healthy and a sync wave does
 * not wait for it. This is a part of the `argocd-cm` ConfigMap, so apply it server-side, which keeps the other keys.
 */
export class ArgoCdHealthChecks extends LazyObject {
  /** The keys for `argocd-cm`, for an Argo CD that is configured elsewhere, such as by Helm. */
  static data(): Record<string, string> {
    const script = readFileSync(new URL('./argo-cd-health.lua', import.meta.url), 'utf8').replaceAll('\r\n', '\n');
    return {
      'resource.customizations.health.argoproj.io_EventSource': script,
      'resource.customizations.health.argoproj.io_Sensor': script,
    };
  }

  constructor(scope: Construct, id: string, props: ArgoCdObjectProps = {}) {
    const metadata = argoCdMetadata(props, {
      // Argo CD finds its settings by this label.
      labels: { 'app.kubernetes.io/name': 'argocd-cm', 'app.kubernetes.io/part-of': 'argocd' },
      annotations: { 'argocd.argoproj.io/sync-options': 'ServerSideApply=true,Prune=false,Delete=false' },
    });
    super(scope, id, { apiVersion: 'v1', kind: 'ConfigMap' }, { name: 'argocd-cm', metadata });
  }

  protected renderBody(): object {
    return { data: ArgoCdHealthChecks.data() };
  }
}
