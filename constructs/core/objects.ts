import { ApiObject, type ApiObjectMetadata, App, Chart, JsonPatch, resolve } from 'cdk8s';
import type { Construct } from 'constructs';
import { IGNORE_ANNOTATION } from '../checks/index.js';
import { synthesisOf } from './hook.js';
import { plainCopy } from './json.js';
import { defaultName, hashedLabel } from './names.js';
import { applyOverrides, type Overrides } from './overrides.js';
import { settingOf } from './settings.js';

export interface NamedObjectProps {
  /**
   * The object's name in the cluster.
   * @default - the construct ids below the chart, such as `hub-release`
   */
  readonly name?: string;
  /**
   * Labels, annotations and a namespace.
   * @default - those of the chart
   */
  readonly metadata?: ApiObjectMetadata;
}

export interface ArgoObjectProps<Spec> extends NamedObjectProps {
  /**
   * The escape hatch: any of Argo's `spec` fields, merged last. Lists of named items merge by name, and `null`
   * removes a field.
   * @default - none
   */
  readonly overrides?: Overrides<Spec>;
}

export interface ObjectKind {
  readonly apiVersion: string;
  readonly kind: string;
  /**
   * The longest name to generate.
   * @default 63
   */
  readonly maxNameLength?: number;
}

const SYNC_WAVE = 'argocd.argoproj.io/sync-wave';
/** All else, such as accounts, ConfigMaps, the bus and the user's own Namespace, is in Argo CD's default wave, 0. */
const WAVES: Readonly<Record<string, string>> = {
  WorkflowTemplate: '1',
  ClusterWorkflowTemplate: '1',
  CronWorkflow: '2',
  Sensor: '2',
  EventSource: '3',
};
const BUILT_IN_RESOLVERS = 3;

function chooseName(scope: Construct, id: string, type: ObjectKind, props: NamedObjectProps): string {
  const { names } = synthesisOf(scope);
  const keyOf = (name: string) => `${type.kind}/${props.metadata?.namespace ?? Chart.of(scope).namespace}/${name}`;
  let name = props.name ?? props.metadata?.name;
  if (name === undefined) {
    name = defaultName(scope, id, type.maxNameLength);
    if (names.has(keyOf(name))) name = hashedLabel(name, `${scope.node.path}/${id}`, type.maxNameLength);
  }
  names.add(keyOf(name));
  return name;
}

/** Adds a rule to those whose warnings are meant in this object. Call it before the object is rendered. */
export function silence({ metadata }: ApiObject, rule: string): void {
  const listed: string = metadata.toJson().annotations?.[IGNORE_ANNOTATION] ?? '';
  const rules = new Set([...listed.split(',').map((each) => each.trim()), rule]);
  metadata.addAnnotation(IGNORE_ANNOTATION, [...rules].filter(Boolean).join(','));
}

/** An ApiObject whose body is rendered at synth, and whose keys stay in the order in which they were given. */
export abstract class LazyObject extends ApiObject {
  private readonly jsonPatches: JsonPatch[] = [];

  constructor(scope: Construct, id: string, type: ObjectKind, props: NamedObjectProps = {}) {
    const metadata = { ...props.metadata, name: chooseName(scope, id, type, props) };
    super(scope, id, { apiVersion: type.apiVersion, kind: type.kind, metadata });
    synthesisOf(this).own.add(this);
  }

  /** The top-level fields after `metadata`. Undefined fields are left out. */
  protected abstract renderBody(): object;

  override addJsonPatch(...ops: JsonPatch[]): void {
    this.jsonPatches.push(...ops);
  }

  override toJson(): unknown {
    const { name, namespace, labels, annotations, ...rest } = this.metadata.toJson();
    const wave = settingOf(this, 'syncWaves') === false ? undefined : WAVES[this.kind];
    const data = {
      apiVersion: this.apiVersion,
      kind: this.kind,
      metadata: {
        name,
        namespace: this.kind.startsWith('Cluster') ? undefined : namespace,
        labels,
        annotations: wave ? { [SYNC_WAVE]: wave, ...annotations } : annotations,
        ...rest,
      },
      ...this.renderBody(),
    };
    // cdk8s's resolution is slow, so plain data goes through it only for an app that has resolvers of its own.
    const custom = App.of(this).resolvers.length > BUILT_IN_RESOLVERS;
    const json = plainCopy(custom ? resolve([], data, this) : data, (token) => resolve([], token, this));
    return this.jsonPatches.length > 0 ? JsonPatch.apply(structuredClone(json), ...this.jsonPatches) : json;
  }
}

/** The base of every Argo kind. */
export abstract class ArgoObject<Spec> extends LazyObject {
  private readonly overrides: Overrides<Spec> | undefined;

  constructor(scope: Construct, id: string, type: Omit<ObjectKind, 'apiVersion'>, props: ArgoObjectProps<Spec> = {}) {
    super(scope, id, { apiVersion: 'argoproj.io/v1alpha1', ...type }, props);
    this.overrides = props.overrides;
  }

  /** Called at every synth. It may report problems, and may throw an InputError. */
  protected abstract renderSpec(): Spec;

  protected renderBody(): object {
    return { spec: applyOverrides(this.renderSpec(), this.overrides) };
  }
}

export interface PlainObjectProps extends ObjectKind, NamedObjectProps {
  /** The top-level fields after `metadata`, or a function that gives them at synth. */
  readonly body: object | (() => object);
}

/** Any other Kubernetes object, such as a ConfigMap or a Service, with glyphwork's naming and key order. */
export class PlainObject extends LazyObject {
  private readonly body: PlainObjectProps['body'];

  constructor(scope: Construct, id: string, props: PlainObjectProps) {
    super(scope, id, props, props);
    this.body = props.body;
  }

  protected renderBody(): object {
    return typeof this.body === 'function' ? this.body() : this.body;
  }
}
