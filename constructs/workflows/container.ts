import { posix } from 'node:path';
import type { Size } from 'cdk8s';
import type { Construct } from 'constructs';
import type { k8s, wf } from '../api/index.js';
import { nonEmpty } from '../core/json.js';
import { dnsLabel } from '../core/names.js';
import { applyOverrides } from '../core/overrides.js';
import { catchInput } from '../core/problems.js';
import { type SecretKeyRef, secretKeySelector } from '../core/references.js';
import { restrictedContainerSecurity } from '../core/security.js';
import { sizeQuantity } from '../core/units.js';
import { InputError } from '../text/input-error.js';
import { ArtifactPort } from './artifacts.js';
import { compute, type Computed } from './controls.js';
import { claimName } from './labels.js';
import { escapeDollars, sketch, stepLiteral } from './literals.js';
import { Mount } from './mounts.js';
import { ONE_WORD_EACH, podProblems } from './pod-problems.js';
import { outputInfos, podControls, type PodStepProps } from './pod-step.js';
import { artifactsOf, inputRefs, optionsOf, parametersOf, type Ports, type PortValue, renderInputs } from './ports.js';
import { checkSources, isScalar, Ref, render, type Scalar } from './ref.js';
import type { Definition, Host } from './runnable.js';
import type { Workspace } from './workspace.js';

/** One word of a command, or a variable's value. A list or object arrives as JSON. */
export type Word = Scalar | Ref<unknown>;

/** What a step's functions are given. */
export interface StepContext<I extends Ports, O extends Ports> {
  /** A reference to each parameter, and the path of each artifact. */
  readonly inputs: {
    readonly [K in keyof I]: I[K] extends ArtifactPort ? { readonly path: string } : Ref<PortValue<I[K]>>;
  };
  /** Where to write each output. */
  readonly outputs: { readonly [K in keyof O]: { readonly path: string } };
}

export type EnvValues = Readonly<Record<string, Word | (SecretKeyRef & { readonly optional?: boolean }) | undefined>>;

/** What every step with a container of its own can be given. */
export interface ContainerProps<I extends Ports, O extends Ports> extends PodStepProps<I, O, StepContext<I, O>> {
  /**
   * Variables: literals, references and keys of Secrets. Undefined ones are left out.
   * @default - only `HOME`, which is `/tmp`
   */
  readonly env?: Computed<EnvValues, StepContext<I, O>>;
  /**
   * What to mount, by folder. A function is called at synth.
   * @default - none
   */
  readonly mounts?: Computed<Readonly<Record<string, Mount | undefined>>, void>;
  /**
   * Another workspace or view than the WorkflowTemplate's, or `false` for none.
   * @default - that of the WorkflowTemplate that it runs in
   */
  readonly workspace?: Workspace | false;
  /**
   * The working directory. A relative one starts at the workspace.
   * @default - the workspace, or else the image's
   */
  readonly workingDir?: string;
  /**
   * What to reserve, such as `{ cpu: 0.5, memory: Size.mebibytes(512) }`. The memory is also the limit.
   * @default - the namespace's defaults
   */
  readonly resources?: { readonly cpu?: number; readonly memory?: Size };
  /**
   * The numeric user to run as. It cannot be root.
   * @default 1000
   */
  readonly user?: number;
}

/** What the kinds of step differ in. */
export interface Process {
  readonly image: Word;
  readonly command: readonly Word[];
  readonly args?: readonly Word[];
  /** Makes it a script template. */
  readonly source?: string;
  readonly mounts?: Readonly<Record<string, Mount>>;
  readonly annotations?: Readonly<Record<string, string>>;
}

const OUTPUTS = '/tmp/outputs';
const inCommand = (text: string, beforeReference: boolean): string => escapeDollars(stepLiteral(text), beforeReference);

/** Where an output or an artifact is. The compiler lets it into a string, where it would read "[object Object]". */
class Place {
  constructor(
    private readonly name: string,
    readonly path: string,
  ) {}

  toString(): never {
    throw new InputError(`"${this.name}" is a file, so it cannot be part of a string. Write its .path.`);
  }
}

function renderWord(value: Word | Place, step: object): string {
  if (value instanceof Ref) {
    checkSources(value.wire.sources, step);
    return render(value, inCommand);
  }
  if (value instanceof Place) throw new InputError('holds a file. Write its .path.');
  if (isScalar(value)) return inCommand(String(value), false);
  throw new InputError(`holds ${sketch(value)}, which is neither text nor a reference.`);
}

function renderVolumes(mounts: Readonly<Record<string, Mount | undefined>>, workspace: Workspace | undefined) {
  const volumes: k8s.Volume[] = [];
  const volumeMounts = workspace ? [workspace.volumeMount] : [];
  const names = new Set(volumeMounts.map(({ name }) => name));
  for (const [mountPath, mount] of Object.entries(mounts)) {
    if (!mount) continue;
    if (!mountPath.startsWith('/')) throw new InputError(`the mount "${mountPath}" must be an absolute path.`);
    // A pod that lists one claim twice never starts.
    const claim = mount.volume.persistentVolumeClaim?.claimName;
    let volume = claim ? volumes.find((each) => each.persistentVolumeClaim?.claimName === claim) : undefined;
    if (!volume) volumes.push((volume = { name: claimName(dnsLabel(mountPath, 60), names), ...mount.volume }));
    volumeMounts.push({ name: volume.name, mountPath, ...mount.options });
  }
  return { volumes: nonEmpty(volumes), volumeMounts: nonEmpty(volumeMounts) };
}

function renderOutputs(ports: Ports, pathOf: (name: string) => string): wf.Outputs | undefined {
  const parameters = parametersOf(ports).map(({ name, schema, default: value }) => ({
    name,
    valueFrom: { path: pathOf(name), default: value },
    globalName: optionsOf(schema).globalName,
  }));
  const artifacts = artifactsOf(ports).map(([name, { options }]) => ({ name, ...options, path: pathOf(name) }));
  if (parameters.length + artifacts.length === 0) return undefined;
  return { parameters: nonEmpty(parameters), artifacts: nonEmpty(artifacts) };
}

function renderResources({ cpu, memory }: { cpu?: number; memory?: Size }): k8s.ResourceRequirements {
  if (cpu !== undefined && !(cpu >= 0)) throw new InputError(`cpu is ${cpu}. Give a number of cores, such as 0.5.`);
  const limits = memory && { memory: sizeQuantity(memory) };
  return { requests: { ...(cpu ? { cpu: `${Math.max(1, Math.round(cpu * 1000))}m` } : {}), ...limits }, limits };
}

function renderStep<I extends Ports, O extends Ports>(
  step: Construct,
  props: ContainerProps<I, O>,
  processOf: (context: StepContext<I, O>, host: Host) => Process,
  host: Host,
): wf.Template {
  const { inputs = {}, outputs = {} }: { inputs?: Ports; outputs?: Ports } = props;
  const workspace = (props.workspace ?? host.workspace) || undefined;
  if (workspace) host.useWorkspace(workspace);
  const absolute = (path: string, base: string | undefined): string => {
    if (base || path.startsWith('/')) return posix.resolve(base ?? '/', stepLiteral(path));
    throw new InputError(`the path "${path}" is relative, but the step has no workspace or workingDir to start from.`);
  };
  const workingDir = props.workingDir ? absolute(props.workingDir, workspace?.path) : workspace?.path;
  const pathIn = (ports: Ports, folder: string) => (name: string) => {
    const port = ports[name];
    const path = port instanceof ArtifactPort ? port.options.path : port && optionsOf(port).path;
    return path ? absolute(path, workingDir) : `${folder}/${name}`;
  };
  const [inputPath, outputPath] = [pathIn(inputs, '/tmp/inputs'), pathIn(outputs, OUTPUTS)];
  const located = (names: string[], pathOf: (name: string) => string): Record<string, { path: string }> =>
    Object.fromEntries(names.map((name) => [name, new Place(name, pathOf(name))]));
  const inputArtifacts = artifactsOf(inputs).map(([name]) => name);
  const context = {
    inputs: { ...inputRefs(inputs, step), ...located(inputArtifacts, inputPath) },
    outputs: located(Object.keys(outputs), outputPath),
  } as StepContext<I, O>;

  const word = (where: string, value: Word): string =>
    catchInput(
      () => renderWord(value, step),
      (message) => host.problem(step, `${where} ${message}`),
    ) ?? '';
  const variable = ([name, value]: [string, EnvValues[string]]): k8s.EnvVar | [] => {
    if (value === undefined) return [];
    if (typeof value !== 'object' || !value || !('secret' in value))
      return { name, value: word(`the variable ${name}`, value) };
    return { name, valueFrom: { secretKeyRef: { ...secretKeySelector(value), optional: value.optional } } };
  };

  const process = processOf(context, host);
  if (!Array.isArray(process.command)) throw new InputError(`the command is not a list. ${ONE_WORD_EACH}`);
  const writesOutputs = Object.keys(outputs).some((name) => outputPath(name).startsWith(`${OUTPUTS}/`));
  const { volumes, volumeMounts } = renderVolumes(
    { ...process.mounts, [OUTPUTS]: writesOutputs ? Mount.emptyDir() : undefined, ...compute(props.mounts, undefined) },
    workspace,
  );
  const container = {
    image: word('the image', process.image),
    command: process.command.map((each) => word('the command', each)),
    args: nonEmpty(process.args?.map((each) => word('an argument', each))),
    source: process.source,
    workingDir,
    env: Object.entries({ HOME: '/tmp', ...compute(props.env, context) }).flatMap(variable),
    volumeMounts,
    resources: props.resources && renderResources(props.resources),
    securityContext: { runAsUser: props.user, ...restrictedContainerSecurity() },
  };
  for (const problem of podProblems(container, volumes)) host.problem(step, problem);
  return {
    metadata: process.annotations && { annotations: process.annotations },
    inputs: renderInputs(inputs, inputPath),
    [process.source === undefined ? 'container' : 'script']: container,
    outputs: renderOutputs(outputs, outputPath),
    volumes,
    ...podControls(step, props, context, host),
  };
}

/** The definition of a step that runs a process in a container. */
export function defineContainer<I extends Ports, O extends Ports, R>(
  step: Construct,
  props: ContainerProps<I, O>,
  processOf: (context: StepContext<I, O>, host: Host) => Process,
): Definition<R> {
  let infos: ReturnType<typeof outputInfos> | undefined;
  return {
    outputs: () => (infos ??= outputInfos(props.outputs)),
    render: (host) => applyOverrides(renderStep(step, props, processOf, host), props.overrides),
  };
}
