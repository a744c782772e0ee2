import type { Construct } from 'constructs';
import type { wf } from '../api/index.js';
import type { Permission, RbacVerb } from '../core/account.js';
import { nonEmpty, plainCopy } from '../core/json.js';
import { applyOverrides } from '../core/overrides.js';
import { describing } from '../core/problems.js';
import { toYaml } from '../core/yaml.js';
import { InputError } from '../text/input-error.js';
import { pluralOf } from '../text/plural.js';
import { compute, type Computed } from './controls.js';
import { embeddedLiteral, stepLiteral } from './literals.js';
import { RESOURCE_PATCH } from './pod-security.js';
import { outputInfos, podControls, type PodStepProps } from './pod-step.js';
import {
  artifactsOf,
  inputRefs,
  type NoPorts,
  optionsOf,
  parametersOf,
  type PortRefs,
  type Ports,
  renderInputs,
} from './ports.js';
import { checkSources, Ref, type Value } from './ref.js';
import { type Definition, type Host, InlineRunnable } from './runnable.js';
import { holdsJson } from './schemas.js';

/** A Kubernetes object. Any of its values, apart from those that say which rights it takes, may be a reference. */
export interface ResourceManifest {
  readonly apiVersion: string;
  readonly kind: string;
  readonly metadata: {
    readonly name?: Value<string>;
    readonly namespace?: string;
    readonly [field: string]: unknown;
  };
  readonly [field: string]: unknown;
}

const VERBS = {
  create: ['create'],
  apply: ['get', 'create', 'patch'],
  patch: ['get', 'patch'],
  replace: ['get', 'update'],
  delete: ['delete'],
  get: ['get'],
} satisfies Record<string, RbacVerb[]>;

export interface ResourceStepProps<I extends Ports, O extends Ports> extends PodStepProps<
  I,
  O,
  { inputs: PortRefs<I> }
> {
  /** What to do, as kubectl names it. `patch` is a merge patch. The rights for it are granted. */
  readonly action: keyof typeof VERBS;
  readonly manifest: Computed<ResourceManifest, { inputs: PortRefs<I> }>;
  /**
   * The kind's plural name in RBAC.
   * @default - the kind in lower case, with an English plural ending
   */
  readonly plural?: string;
  /**
   * Waits until the object meets this, such as `status.succeeded > 0`.
   * @default - does not wait
   */
  readonly successCondition?: string;
  /**
   * Fails as soon as the object meets this.
   * @default - none
   */
  readonly failureCondition?: string;
  /**
   * Has the object deleted together with the Workflow.
   * @default false
   */
  readonly ownedByRun?: boolean;
}

function rightsFor(manifest: ResourceManifest, verbs: readonly RbacVerb[], plural: string | undefined): Permission[] {
  const { apiVersion, kind, metadata } = manifest;
  if ([apiVersion, kind, metadata.namespace].some((field: unknown) => field instanceof Ref)) {
    throw new InputError('the rights are granted at synth, so apiVersion, kind and namespace cannot be references.');
  }
  const target = {
    apiGroup: apiVersion.includes('/') ? apiVersion.split('/')[0] : '',
    resources: [plural ?? pluralOf(kind)],
    namespace: metadata.namespace,
  };
  const resourceNames = typeof metadata.name === 'string' ? [metadata.name] : undefined;
  return verbs.map((verb) => ({
    ...target,
    verbs: [verb],
    resourceNames: verb === 'create' ? undefined : resourceNames,
  }));
}

/** Each reference is written by Argo as JSON, so that no value can become part of the manifest's structure. */
function renderManifest(manifest: ResourceManifest, step: object): string {
  const tags: string[] = [];
  const marked = plainCopy(manifest, (value) => {
    if (!(value instanceof Ref)) return value;
    const { expression, test, schema, sources } = value.wire;
    const json = test !== undefined || (schema !== undefined && holdsJson(schema));
    checkSources(sources, step);
    return `__glyphwork_ref_${tags.push(`{{=toJson(${json ? `fromJSON(${expression})` : expression})}}`) - 1}__`;
  });
  const yaml = embeddedLiteral(stepLiteral(toYaml(marked)));
  return yaml.replace(/__glyphwork_ref_(\d+)__/g, (mark, index) => tags[index] ?? mark);
}

function renderResource<I extends Ports>(step: Construct, props: ResourceStepProps<I, Ports>, host: Host): wf.Template {
  const { action, inputs = {}, outputs = {}, successCondition, failureCondition } = props;
  if (artifactsOf(inputs).length + artifactsOf(outputs).length > 0) {
    throw new InputError('a ResourceStep has no files, so it can neither take nor give an artifact.');
  }
  const context = { inputs: inputRefs(inputs, step) as PortRefs<I> };
  const manifest = compute(props.manifest, context);
  // With flags, kubectl can find its objects by label.
  const selects = props.overrides?.resource?.flags;
  if (!Object.hasOwn(VERBS, action))
    throw new InputError(`there is no action "${action}". Use one of ${Object.keys(VERBS).join(', ')}.`);
  if (!manifest.metadata?.name && !(action === 'create' && manifest.metadata?.generateName) && !selects) {
    throw new InputError(`the manifest has no metadata.name, which "${action}" needs.`);
  }
  const parameters = parametersOf(outputs).map(({ name, schema, default: value }) => {
    const { jsonPath, globalName } = optionsOf(schema);
    if (!jsonPath) host.problem(step, `output "${name}" has no source. Write outputParameter(schema, { jsonPath }).`);
    return { name, valueFrom: { jsonPath, default: value }, globalName };
  });
  const readsBack = parameters.length > 0 || successCondition || failureCondition;
  const rights = rightsFor(manifest, [...VERBS[action], ...(readsBack ? VERBS.get : [])], props.plural);
  return {
    inputs: renderInputs(inputs),
    resource: {
      action,
      mergeStrategy: action === 'patch' ? 'merge' : undefined,
      setOwnerReference: props.ownedByRun,
      successCondition,
      failureCondition,
      manifest: describing('the manifest', () => renderManifest(manifest, step)),
    },
    outputs: nonEmpty(parameters) && { parameters },
    podSpecPatch: RESOURCE_PATCH,
    ...podControls(step, { ...props, permissions: [...rights, ...(props.permissions ?? [])] }, context, host),
  };
}

/** Creates, changes, deletes or waits for a Kubernetes object, under an account that may do just that. */
export class ResourceStep<I extends Ports = NoPorts, O extends Ports = NoPorts> extends InlineRunnable<I, PortRefs<O>> {
  /** @internal */
  readonly definition: Definition<PortRefs<O>>;

  constructor(scope: Construct, id: string, props: ResourceStepProps<I, O>) {
    super(scope, id, props.inputs);
    this.definition = {
      outputs: () => outputInfos(props.outputs),
      render: (host) => applyOverrides(renderResource(this, props, host), props.overrides),
    };
  }
}
