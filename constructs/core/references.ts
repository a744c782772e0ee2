/** An object in the cluster: its name, or a construct that has one, such as cdk8s-plus's `ISecret` or `IConfigMap`. */
export type NameOrObject = string | { readonly name: string };

/** One key of a Secret. cdk8s-plus's `SecretValue` fits, and so does `{ secret: 'github', key: 'token' }`. */
export interface SecretKeyRef {
  readonly secret: NameOrObject;
  readonly key: string;
}

export const nameOf = (object: NameOrObject): string => (typeof object === 'string' ? object : object.name);

/** The reference as Kubernetes and Argo write it. */
export const secretKeySelector = ({ secret, key }: SecretKeyRef): { name: string; key: string } => ({
  name: nameOf(secret),
  key,
});
