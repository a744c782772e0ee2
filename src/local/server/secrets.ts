import { generateKeyPairSync } from 'node:crypto';
import type { k8s, Manifest } from '../../../constructs/api/index.js';
import { isRecord } from '../../../constructs/text/record.js';
import { asEndpoint, sourceEventsOf } from '../events/sources.js';
import type { Secrets } from '../workflows/options.js';

/** The places in which a pod names a Secret. */
type Mention = Partial<k8s.EnvVar> & k8s.EnvFromSource & { secret?: k8s.SecretVolumeSource & k8s.SecretProjection };

let appKey: string | undefined;

/** A GitHub App signs with its key before it sends anything, so that one must be real. It is slow to make. */
const throwAwayAppKey = (): string =>
  (appKey ??= `${generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ type: 'pkcs8', format: 'pem' })}`);

/** A value for every Secret key that the manifests name: `token` for what guards an endpoint, else `placeholder`. */
export function throwAwaySecrets(
  manifests: readonly Manifest[],
  token: string,
  placeholder: string,
  given: Secrets = {},
): Secrets {
  const secrets: Record<string, Record<string, string>> = Object.create(null);
  const add = (name = '', keys: readonly (string | undefined)[], value: string): void => {
    const secret = (secrets[name] ??= { ...given[name] });
    for (const key of keys) if (key) secret[key] ??= value;
  };
  const visit = (value: unknown): void => {
    if (Array.isArray(value)) return value.forEach(visit);
    if (!isRecord(value)) return;
    const { name, valueFrom, secretRef, secret } = value as Mention;
    const ref = valueFrom?.secretKeyRef;
    if (ref) add(ref.name, [ref.key], name === 'GH_APP_KEY' ? throwAwayAppKey() : placeholder);
    if (secretRef) add(secretRef.name, [], placeholder);
    if (secret)
      add(
        secret.secretName ?? secret.name,
        Array.isArray(secret.items) ? secret.items.map(({ key }) => key) : [],
        placeholder,
      );
    Object.values(value).forEach(visit);
  };
  for (const { bearer, signature } of sourceEventsOf(manifests).flatMap((event) => asEndpoint(event) ?? [])) {
    for (const ref of [bearer, signature]) if (ref) add(ref.name, [ref.key], token);
  }
  visit(manifests.map(({ spec }) => spec));
  for (const name of Object.keys(given)) add(name, [], placeholder);
  return secrets;
}
