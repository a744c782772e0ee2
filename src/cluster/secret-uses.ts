import type { Manifest } from '../../constructs/api/index.js';
import { isPlainObject } from '../../constructs/core/json.js';

/** What the reader does with the value, where that says how it must look. */
export type SecretPurpose =
  /** Sent as a whole Authorization header. */
  | 'authorization'
  /** Compared with what follows `Bearer ` in a request. */
  | 'bare-token'
  | 'signature'
  | 'registry'
  | 'file'
  | 'other';

export interface SecretUse {
  readonly name: string;
  /** Unset if the Secret is used whole. */
  readonly key?: string;
  readonly purpose: SecretPurpose;
  readonly optional: boolean;
}

type Fields = Record<string, unknown>;

const isSelector = (field: string, value: Fields): boolean =>
  !/configmap/i.test(field) &&
  typeof value.key === 'string' &&
  Object.keys(value).every((key) => ['name', 'key', 'optional'].includes(key));

const PURPOSES: Readonly<Record<string, SecretPurpose>> = {
  authSecret: 'bare-token',
  webhookSecret: 'signature',
  imagePullSecrets: 'registry',
  secret: 'file',
};

function usesAt(field: string, value: Fields, inherited: SecretPurpose | undefined): SecretUse[] {
  const isWhole = ['secret', 'secretRef', 'imagePullSecrets', 'tls'].includes(field);
  const name = isWhole ? (value.secretName ?? value.name) : isSelector(field, value) && value.name;
  // A name that Argo fills in is known only during a run.
  if (typeof name !== 'string' || name.includes('{{')) return [];
  const items = Array.isArray(value.items) ? value.items.filter(isPlainObject) : [value];
  return items.map(({ key }) => ({
    name,
    key: typeof key === 'string' ? key : undefined,
    purpose: inherited ?? PURPOSES[field] ?? 'other',
    optional: value.optional === true,
  }));
}

function walk(field: string, value: unknown, purpose?: SecretPurpose): SecretUse[] {
  if (Array.isArray(value)) return value.flatMap((item) => walk(field, item, purpose));
  if (!isPlainObject(value)) return [];
  const isAuthorization = field === 'secureHeaders' && /^authorization$/i.test(`${value.name}`);
  const below = Object.entries(value).flatMap(([key, child]) =>
    walk(key, child, isAuthorization ? 'authorization' : purpose),
  );
  return [...usesAt(field, value, purpose), ...below];
}

/** Every Secret that an object refers to. They are found by shape, so this serves any kind. */
export function secretUses(manifest: Manifest): SecretUse[] {
  const { spec, imagePullSecrets } = manifest as Fields;
  return walk('', { spec, imagePullSecrets });
}
