import { Chart } from 'cdk8s';
import type { Construct } from 'constructs';
import { ArgoObject, type ArgoObjectProps, reportProblem } from '../core/index.js';
import { type ArgoCdObjectProps, argoCdMetadata } from './argo-cd-metadata.js';
import { type ArgoCdCluster, type ArgoCdNeeds, ArgoCdProject } from './argo-cd-project.js';

export interface ArgoCdApplicationProps extends ArgoCdObjectProps, ArgoObjectProps<Record<string, unknown>> {
  /** The GitOps repository, as Argo CD clones it. Its credentials belong in Argo CD, not in this URL. */
  readonly repoUrl: string;
  /** The folder in it that `glyphwork synth --into` writes, or `.` for its root. */
  readonly path: string;
  /**
   * A branch, tag or commit.
   * @default 'HEAD'
   */
  readonly revision?: string;
  /**
   * The namespace for objects that name none.
   * @default - that of the first of `charts`, or else of this chart
   */
  readonly namespace?: string;
  /**
   * Where to deploy.
   * @default - the cluster that Argo CD runs in
   */
  readonly cluster?: ArgoCdCluster;
  /**
   * The charts in that folder. The project permits their namespaces and their kinds that have none.
   * @default - every chart of the app
   */
  readonly charts?: readonly Chart[];
  /**
   * A project to share with other Applications, or the name of one that exists.
   * @default - a new one with the Application's name
   */
  readonly project?: ArgoCdProject | string;
  /**
   * Sync each commit, prune what it removed, and undo changes that were made in the cluster.
   * @default true
   */
  readonly automated?: boolean;
  /**
   * Let Argo CD create the namespace.
   * @default false
   */
  readonly createNamespace?: boolean;
  /**
   * More of Argo CD's sync options, as `Name=value`. One replaces ours of the same name.
   * @default []
   */
  readonly syncOptions?: readonly string[];
}

const SYNC_OPTIONS = [
  // A client-side apply copies the object into an annotation, which is too small for step code.
  'ServerSideApply=true',
  // An old template or Role goes only after the Sensors that used it have changed.
  'PruneLast=true',
  // Argo's CRDs may be on their way in another Application. The retries wait for them.
  'SkipDryRunOnMissingResource=true',
];

function problemsOf(props: ArgoCdApplicationProps, namespace?: string, argoCdNamespace?: string): string[] {
  const { repoUrl, path, syncOptions = [] } = props;
  return [
    !/^((https?|ssh|git|file):\/\/|[\w.-]+@[\w.-]+:)\S+$/.test(repoUrl) &&
      'repoUrl is not a Git URL. Write it like https://github.com/acme/gitops.git or git@github.com:acme/gitops.git.',
    /^https?:\/\/([^/@]*:|gh[opsu]_|github_pat_)[^/@]*@/.test(repoUrl) &&
      'repoUrl holds a password or token, which would be committed. Give it to Argo CD as a repository credential.',
    /^$|^\/|\\|(^|\/)\.\.(\/|$)/.test(path) &&
      `path ${JSON.stringify(path)} is not a folder in the repository. Write it like "clusters/hub", or "." for the root.`,
    !namespace && 'there is no namespace to deploy to. Give one to the chart, or set "namespace".',
    namespace === argoCdNamespace &&
      !(props.namespace ?? props.charts) &&
      `it would deploy to its chart's namespace, "${namespace}", where the folder could rewrite Argo CD's projects. Set "charts" or "namespace" to what it should deploy.`,
    ...syncOptions.map((option) => !/^\w+=\w+$/.test(option) && `sync option "${option}" is not Name=value.`),
  ].filter((problem) => problem !== false);
}

/** Tells Argo CD to sync a folder of synthesized manifests. */
export class ArgoCdApplication extends ArgoObject<Record<string, unknown>> {
  readonly project: ArgoCdProject | string;
  private readonly needs: ArgoCdNeeds;

  constructor(
    scope: Construct,
    id: string,
    private readonly options: ArgoCdApplicationProps,
  ) {
    super(scope, id, { kind: 'Application' }, { ...options, metadata: argoCdMetadata(options, options.metadata) });
    const { repoUrl, charts, bootstrap, createNamespace = false } = options;
    const cluster = options.cluster ?? { server: 'https://kubernetes.default.svc' };
    const namespace = options.namespace ?? (charts?.[0] ?? Chart.of(this)).namespace;
    this.needs = { repoUrl, cluster, namespace, createNamespace, charts };
    const argoCdNamespace = this.metadata.namespace;
    for (const problem of problemsOf(options, namespace, argoCdNamespace)) reportProblem(this, problem);

    this.project =
      options.project ?? new ArgoCdProject(this, 'project', { name: this.name, argoCdNamespace, bootstrap });
    if (typeof this.project !== 'string') this.project.permit(this.needs);
  }

  protected renderSpec(): Record<string, unknown> {
    const { repoUrl, path, revision = 'HEAD', automated = true, syncOptions = [] } = this.options;
    const { cluster, namespace, createNamespace } = this.needs;
    const options = [...SYNC_OPTIONS, ...(createNamespace ? ['CreateNamespace=true'] : []), ...syncOptions];
    return {
      project: typeof this.project === 'string' ? this.project : this.project.name,
      source: { repoURL: repoUrl, targetRevision: revision, path },
      destination: { ...cluster, namespace },
      syncPolicy: {
        automated: automated ? { prune: true, selfHeal: true } : undefined,
        syncOptions: [...new Map(options.map((option) => [option.split('=')[0], option])).values()],
        retry: { limit: 5, backoff: { duration: '10s', factor: 2, maxDuration: '3m' } },
      },
    };
  }
}
