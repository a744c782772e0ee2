import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Construct } from 'constructs';
import { chartScopedName, compareText, shortHash } from '../core/names.js';
import { PlainObject } from '../core/objects.js';
import { settingOf } from '../core/settings.js';
import { InputError } from '../text/input-error.js';
import { packagePath } from '../text/package-path.js';
import { type ContainerProps, defineContainer, type StepContext, type Word } from './container.js';
import { compute, type Computed } from './controls.js';
import { Mount } from './mounts.js';
import type { NoPorts, PortRefs, Ports } from './ports.js';
import { type Definition, InlineRunnable } from './runnable.js';

/** The stock image that bundled steps run on. It has git and ssh, and a user with the id 1000. */
export const STEP_IMAGE = 'node:22.22.0-bookworm';
/** Marks a template as a bundled step, with `<program>/<step>`. */
export const STEP_ANNOTATION = 'glyphwork.dev/step';
/** Marks a ConfigMap as holding a program's code, with the program's name. */
export const STEP_CODE_LABEL = 'glyphwork.dev/step-code';
/** Where the programs are in a pod, whether mounted or copied in by the Dockerfile. */
export const STEPS_FOLDER = '/opt/glyphwork/steps';

/** `kubectl apply` copies an object, as JSON, into an annotation that cannot pass 256 KiB. */
const CONFIG_MAP_BYTES = 200_000;

export interface BundledStepProps<I extends Ports, O extends Ports> extends ContainerProps<I, O> {
  /** One of glyphwork's programs, such as `ledger`, or a name for the one in `directory`. */
  readonly program: string;
  /** The program's first argument, such as `seal`. */
  readonly step: string;
  /**
   * The arguments after that.
   * @default - none
   */
  readonly args?: Computed<readonly Word[], StepContext<I, O>>;
  /**
   * A folder with a bundle of your own: `main.mjs`, and the `.mjs` files beside it that it imports.
   * @default - the program that comes with glyphwork
   */
  readonly directory?: string;
}

/** The program's files, in groups that each fit a ConfigMap. */
function packFiles(directory: string): Record<string, string>[] {
  if (!existsSync(join(directory, 'main.mjs')))
    throw new InputError(`there is no main.mjs in ${directory}. Build it first.`);
  const groups: { bytes: number; files: Record<string, string> }[] = [];
  for (const file of readdirSync(directory).toSorted(compareText)) {
    if (!file.endsWith('.mjs')) continue;
    const code = readFileSync(join(directory, file), 'utf8');
    const bytes = Buffer.byteLength(JSON.stringify(code));
    let group = groups.find((each) => each.bytes + bytes <= CONFIG_MAP_BYTES);
    if (bytes > 1_000_000)
      throw new InputError(`${file} is too large for a ConfigMap. Split the bundle, or use an image.`);
    if (!group) groups.push((group = { bytes: 0, files: {} }));
    group.bytes += bytes;
    group.files[file] = code;
  }
  return groups.map(({ files }) => files);
}

/** Named by content and never pruned, so a run keeps the code that it started with while a new version is synced. */
export function shipCode(
  scope: Construct,
  namespace: string | undefined,
  program: string,
  directory: string,
): string[] {
  return packFiles(directory).map((data) => {
    const hash = shortHash(JSON.stringify(data), 10);
    return new PlainObject(scope, hash, {
      apiVersion: 'v1',
      kind: 'ConfigMap',
      name: `${chartScopedName(scope, `${program}-code`, 52)}-${hash}`,
      metadata: {
        namespace,
        labels: { [STEP_CODE_LABEL]: program },
        annotations: {
          'argocd.argoproj.io/sync-options': 'Prune=false',
          'argocd.argoproj.io/compare-options': 'IgnoreExtraneous',
        },
      },
      body: { immutable: true, data },
    }).name;
  });
}

/** Runs a step of a bundled Node program. The code travels in ConfigMaps, so there is no image to build. */
export class BundledStep<I extends Ports = NoPorts, O extends Ports = NoPorts> extends InlineRunnable<I, PortRefs<O>> {
  /** @internal */
  readonly definition: Definition<PortRefs<O>>;

  constructor(scope: Construct, id: string, props: BundledStepProps<I, O>) {
    super(scope, id, props.inputs);
    const { program, step, directory } = props;
    const folder = `${STEPS_FOLDER}/${program}`;
    this.definition = defineContainer(this, props, (context, host) => {
      const ownImage = directory === undefined ? settingOf(this, 'stepImage') : undefined;
      const code = (): string[] =>
        host.shared(`code-${program}${directory ? `-${shortHash(directory)}` : ''}`, (owner, namespace) =>
          shipCode(owner, namespace, program, directory ?? packagePath(`lib/steps/${program}`)),
        ) ?? [];
      return {
        image: ownImage ?? STEP_IMAGE,
        command: ['node', `${folder}/main.mjs`, step],
        args: compute(props.args, context),
        mounts: ownImage ? undefined : { [folder]: Mount.configMap(...code()) },
        annotations: { [STEP_ANNOTATION]: `${program}/${step}` },
      };
    });
  }
}
