import { isDeepStrictEqual } from 'node:util';
import type { ArgoKinds, Manifest } from '../api/index.js';

/** The fields of other kinds are not checked, so nothing about them can be assumed. */
export type OtherObject = Manifest & Readonly<Record<string, unknown>>;

type ObjectOf<K extends string> = K extends keyof ArgoKinds ? ArgoKinds[K] : OtherObject;

/** An object without a namespace lands wherever it is applied, so it may be in any. */
export const mayShareNamespace = (a: unknown, b: unknown): boolean => !a || !b || a === b;

/** The kinds of Kubernetes itself that Argo's objects refer to. */
const OTHER_KINDS = ['ClusterRole', 'ClusterRoleBinding', 'ConfigMap', 'Role', 'RoleBinding', 'ServiceAccount'];

const isOther = (manifest: Manifest | null): boolean =>
  OTHER_KINDS.some((kind) => kind === manifest?.kind) && typeof manifest?.metadata?.name === 'string';

function append<T>(map: Map<string, T[]>, key: string, item: T): void {
  const items = map.get(key);
  if (items) items.push(item);
  else map.set(key, [item]);
}

/** The objects that are checked together. */
export class World {
  private readonly byKind = new Map<string, Manifest[]>();
  private readonly byName = new Map<string, Manifest[]>();
  private readonly memos = new Map<unknown, unknown>();

  /** `decoded` has, at the same index, the checked copy of each Argo object. */
  static of(manifests: readonly Manifest[], decoded: readonly (Manifest | undefined)[]): World {
    return new World(manifests.flatMap((manifest, index) => decoded[index] ?? (isOther(manifest) ? manifest : [])));
  }

  private constructor(objects: readonly Manifest[]) {
    for (const object of objects) {
      append(this.byKind, String(object.kind), object);
      append(this.byName, `${object.kind}/${object.metadata?.name}`, object);
    }
  }

  all<K extends string>(kind: K, namespace?: string): ObjectOf<K>[] {
    const objects = this.byKind.get(kind) ?? [];
    return objects.filter(({ metadata }) => mayShareNamespace(metadata?.namespace, namespace)) as ObjectOf<K>[];
  }

  /** All that a reference could mean. */
  candidates<K extends string>(kind: K, name: string | undefined, namespace?: string): ObjectOf<K>[] {
    const named = name ? (this.byName.get(`${kind}/${name}`) ?? []) : [];
    const exact = named.filter(({ metadata }) => namespace && metadata?.namespace === namespace);
    const loose = named.filter(({ metadata }) => mayShareNamespace(metadata?.namespace, namespace));
    return (exact.length > 0 ? exact : loose) as ObjectOf<K>[];
  }

  /** The object that a reference means. Nothing if it is not given, or if several that differ could be meant. */
  find<K extends string>(kind: K, name: string | undefined, namespace?: string): ObjectOf<K> | undefined {
    const [first, ...others] = this.candidates(kind, name, namespace);
    return others.every((other) => isDeepStrictEqual(other, first)) ? first : undefined;
  }

  /** A fact about all the objects, worked out once. */
  derive<T>(compute: (world: World) => T): T {
    if (!this.memos.has(compute)) this.memos.set(compute, compute(this));
    return this.memos.get(compute) as T;
  }
}
