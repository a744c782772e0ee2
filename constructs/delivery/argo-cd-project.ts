import { ApiObject, Chart } from 'cdk8s';
import type { Construct } from 'constructs';
import { ArgoObject, type ArgoObjectProps } from '../core/index.js';
import { nonEmpty } from '../core/json.js';
import { compareText } from '../core/names.js';
import { type ArgoCdObjectProps, argoCdMetadata, LOCAL_CONFIG } from './argo-cd-metadata.js';

/** A cluster as Argo CD knows it: by its API server's URL, or by its name. */
export type ArgoCdCluster = { readonly server: string } | { readonly name: string };

/** What a project has to let one Application do. */
export interface ArgoCdNeeds {
  readonly repoUrl: string;
  readonly cluster: ArgoCdCluster;
  readonly namespace: string | undefined;
  readonly createNamespace: boolean;
  /** Unset means every chart of the app. */
  readonly charts: readonly Chart[] | undefined;
}

export interface ArgoCdProjectProps extends ArgoCdObjectProps, ArgoObjectProps<Record<string, unknown>> {
  /**
   * Kinds without a namespace to permit. Those of Kubernetes, and those named `Cluster…`, are found by themselves.
   * @default []
   */
  readonly clusterResources?: readonly { readonly group: string; readonly kind: string }[];
}

const CLUSTER_SCOPED =
  /^(Cluster\w+|Namespace|PersistentVolume|CustomResourceDefinition|APIService|(Storage|Priority|Ingress|Runtime|Gateway)Class|(Validating|Mutating)(WebhookConfiguration|AdmissionPolicy(Binding)?))$/;

function distinct<T>(items: readonly T[]): T[] {
  const byText = new Map(items.map((item) => [JSON.stringify(item), item]));
  return [...byText].sort(([a], [b]) => compareText(a, b)).map(([, item]) => item);
}

/** An AppProject that permits what its Applications deploy, and nothing else. */
export class ArgoCdProject extends ArgoObject<Record<string, unknown>> {
  private readonly members: ArgoCdNeeds[] = [];

  constructor(
    scope: Construct,
    id: string,
    private readonly options: ArgoCdProjectProps = {},
  ) {
    super(scope, id, { kind: 'AppProject' }, { ...options, metadata: argoCdMetadata(options, options.metadata) });
  }

  /** An `ArgoCdApplication` calls this on its project. */
  permit(needs: ArgoCdNeeds): void {
    this.members.push(needs);
  }

  protected renderSpec(): Record<string, unknown> {
    const all = this.node.root.node.findAll().filter((each) => each instanceof ApiObject);
    const destinations: object[] = [];
    const kinds = (this.options.clusterResources ?? []).map(({ group, kind }) => ({ group, kind }));
    for (const { cluster, namespace, createNamespace, charts } of this.members) {
      destinations.push({ ...cluster, namespace });
      if (createNamespace) kinds.push({ group: '', kind: 'Namespace' });
      for (const object of all.filter((each) => charts?.includes(Chart.of(each)) ?? true)) {
        const metadata = object.metadata.toJson();
        if (metadata.annotations?.[LOCAL_CONFIG] === 'true') continue;
        if (CLUSTER_SCOPED.test(object.kind)) {
          kinds.push({ group: object.apiVersion.split('/').at(-2) ?? '', kind: object.kind });
        } else destinations.push({ ...cluster, namespace: metadata.namespace ?? namespace });
      }
    }
    return {
      sourceRepos: distinct(this.members.map(({ repoUrl }) => repoUrl)),
      destinations: distinct(destinations),
      clusterResourceWhitelist: nonEmpty(distinct(kinds)),
    };
  }
}
