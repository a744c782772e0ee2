import type { IConstruct } from 'constructs';
import type { ArgoWorkflowsVersion } from '../checks/index.js';

export interface GlyphworkSettings {
  /**
   * The Argo Workflows version to check the manifests against. Read from the app only.
   * @default '4.0'
   */
  readonly argoWorkflows?: ArgoWorkflowsVersion;
  /**
   * Whether objects carry Argo CD sync waves, so that nothing starts before what it needs.
   * @default true
   */
  readonly syncWaves?: boolean;
  /**
   * An image built from glyphwork's Dockerfile, for the bundled steps to run on.
   * @default - a stock Node image, with the steps' code in ConfigMaps
   */
  readonly stepImage?: string;
}

const settings = new WeakMap<IConstruct, GlyphworkSettings>();

/** Sets options for everything in an app or a chart. The nearest scope wins. */
export function configureGlyphwork(scope: IConstruct, options: GlyphworkSettings): void {
  settings.set(scope, { ...settings.get(scope), ...options });
}

export function settingOf<K extends keyof GlyphworkSettings>(scope: IConstruct, key: K): GlyphworkSettings[K] {
  const parent = scope.node.scope;
  return settings.get(scope)?.[key] ?? (parent && settingOf(parent, key));
}
