export { Account, type AccountProps } from './account.js';
export { beforeSynth, reportProblem, reportWarning, synthManifests } from './hook.js';
export {
  ArgoObject,
  type ArgoObjectProps,
  LazyObject,
  type NamedObjectProps,
  type ObjectKind,
  PlainObject,
  type PlainObjectProps,
} from './objects.js';
export type { Overrides } from './overrides.js';
export type { Permission, RbacVerb } from './permissions.js';
export type { NameOrObject, SecretKeyRef } from './references.js';
export { restrictedContainerSecurity, restrictedPodSecurity } from './security.js';
export { configureGlyphwork, type GlyphworkSettings } from './settings.js';
export { SynthError, type SynthesizedManifest } from './synthesis.js';
export { toYaml } from './yaml.js';
