import type { Manifest } from '../../../constructs/api/index.js';
import { type Cluster, hasStatus, pathOf } from '../cluster.js';

export interface Diagnosis {
  readonly check: 'crd' | 'namespace' | 'bus' | 'status' | 'secret' | 'reference' | 'rights' | 'dry-run' | 'leftover';
  /** An error stops the manifests from being applied or from running, or stops the doctor from telling. */
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly fix: string;
  /** A shell command that does it. */
  readonly command?: string;
}

/** An object in a cluster. */
export interface Address {
  readonly apiVersion: string;
  readonly kind: string;
  readonly namespace?: string;
  readonly name: string;
}

/** Quotes a word for a shell, if it needs it. */
export const word = (text: string): string => (/^[\w.:/=-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

export const label = ({ kind, namespace, name }: Address): string =>
  `${kind} ${namespace ? `${namespace}/` : ''}${name}`;

/** One look at a cluster, for one set of manifests. It only reads, and runs dry. */
export class Examination {
  readonly found: Diagnosis[] = [];
  private readonly lookups = new Map<string, Promise<unknown>>();
  private readonly given: Map<string, Manifest>;

  /** `flags` are what kubectl needs to reach the same cluster. */
  constructor(
    readonly cluster: Cluster,
    readonly manifests: readonly Manifest[],
    private readonly flags: readonly string[],
  ) {
    this.given = new Map(manifests.map((manifest) => [label(this.addressOf(manifest)), manifest]));
  }

  addressOf({ apiVersion = '', kind = '', metadata }: Manifest): Address & { readonly namespace: string } {
    const name = metadata?.name ?? metadata?.generateName ?? '';
    return { apiVersion, kind, name, namespace: metadata?.namespace || this.cluster.namespace };
  }

  /** The manifest that will make this object, if there is one. */
  provided(address: Address): Manifest | undefined {
    return this.given.get(label({ ...address, namespace: address.namespace ?? this.cluster.namespace }));
  }

  /** The object in the cluster, or `undefined` if it or its kind is not there. */
  async live<T>({ apiVersion, kind, namespace, name }: Address): Promise<T | undefined> {
    const resource = await this.cluster.resource(apiVersion, kind);
    if (!resource) return undefined;
    const path = pathOf(apiVersion, resource.name, resource.namespaced ? namespace : undefined, name);
    if (!this.lookups.has(path)) this.lookups.set(path, this.cluster.find(path));
    return this.lookups.get(path) as Promise<T | undefined>;
  }

  kubectl(namespace: string | undefined, ...args: string[]): string {
    return ['kubectl', ...this.flags, ...(namespace ? ['-n', namespace] : []), ...args].map(word).join(' ');
  }

  error(check: Diagnosis['check'], message: string, fix: string, command?: string): void {
    this.found.push({ check, severity: 'error', message, fix, command });
  }

  warning(check: Diagnosis['check'], message: string, fix: string, command?: string): void {
    this.found.push({ check, severity: 'warning', message, fix, command });
  }

  /** Looks at each item. Where the cluster forbids the look, that is the finding, and the others go on. */
  async each<T>(items: Iterable<T>, look: (item: T) => Promise<void>): Promise<void> {
    const attempt = async (item: T): Promise<void> => {
      try {
        await look(item);
      } catch (error) {
        if (!hasStatus(error, 403)) throw error;
        // Without the object's name, one missing right is one finding.
        const cause = error.message.replace(/^.*? is forbidden: /, '');
        this.error('rights', `Not checked: ${cause}`, 'Get that right, or run this as someone who has it.');
      }
    };
    await Promise.all([...items].map(attempt));
  }
}
