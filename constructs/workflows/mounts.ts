import type { Duration } from 'cdk8s';
import type { k8s } from '../api/index.js';
import { nameOf, type NameOrObject, type SecretKeyRef } from '../core/references.js';
import { wholeSeconds } from '../core/units.js';

/** Something for a step to see in a folder. Its volume is declared on the step, so it follows the step anywhere. */
export class Mount {
  /** Each key of a Secret as a file, or the one key that is named. */
  static secret(secret: NameOrObject | SecretKeyRef, options: { readonly optional?: boolean } = {}): Mount {
    const source =
      typeof secret === 'object' && 'key' in secret
        ? { secretName: nameOf(secret.secret), items: [{ key: secret.key, path: secret.key }] }
        : { secretName: nameOf(secret) };
    return new Mount({ secret: { ...source, optional: options.optional } }, { readOnly: true });
  }

  /** Each key of these ConfigMaps as a file, all in one folder. */
  static configMap(...configMaps: readonly NameOrObject[]): Mount {
    const sources = configMaps.map((each) => ({ configMap: { name: nameOf(each) } }));
    return new Mount(sources.length === 1 ? { ...sources[0] } : { projected: { sources } }, { readOnly: true });
  }

  /** A file named `token` that proves the pod's identity to another service. It lasts ten minutes by default. */
  static serviceAccountToken(audience: string, options: { readonly lifetime?: Duration } = {}): Mount {
    const expirationSeconds = options.lifetime ? wholeSeconds(options.lifetime) : 600;
    const sources = [{ serviceAccountToken: { path: 'token', audience, expirationSeconds } }];
    return new Mount({ projected: { sources } }, { readOnly: true });
  }

  /** An empty, writable folder that lasts as long as the pod. */
  static emptyDir(): Mount {
    return new Mount({ emptyDir: {} }, {});
  }

  /** An existing PersistentVolumeClaim, such as a cache that outlives the run. */
  static claim(claim: NameOrObject, options: { readonly subPath?: string; readonly readOnly?: boolean } = {}): Mount {
    return new Mount({ persistentVolumeClaim: { claimName: nameOf(claim) } }, options);
  }

  private constructor(
    /** @internal */
    readonly volume: Omit<k8s.Volume, 'name'>,
    /** @internal */
    readonly options: Pick<k8s.VolumeMount, 'readOnly' | 'subPath'>,
  ) {}
}
