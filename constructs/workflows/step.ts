import type { Construct } from 'constructs';
import { describing } from '../core/problems.js';
import { InputError } from '../text/input-error.js';
import { type ContainerProps, defineContainer, type StepContext, type Word } from './container.js';
import { compute, type Computed } from './controls.js';
import { embeddedLiteral, stepLiteral } from './literals.js';
import type { NoPorts, PortRefs, Ports } from './ports.js';
import type { Value } from './ref.js';
import { type Definition, InlineRunnable } from './runnable.js';

export interface StepProps<I extends Ports, O extends Ports> extends ContainerProps<I, O> {
  readonly image: Computed<Value<string>, StepContext<I, O>>;
  /** The program and its arguments. No shell reads them, so each value stays one argument. */
  readonly command: Computed<readonly Word[], StepContext<I, O>>;
}

/** Runs a command in a container. */
export class Step<I extends Ports = NoPorts, O extends Ports = NoPorts> extends InlineRunnable<I, PortRefs<O>> {
  /** @internal */
  readonly definition: Definition<PortRefs<O>>;

  constructor(scope: Construct, id: string, props: StepProps<I, O>) {
    super(scope, id, props.inputs);
    this.definition = defineContainer(this, props, (context) => ({
      image: compute(props.image, context),
      command: compute(props.command, context),
    }));
  }
}

export interface ScriptStepProps<I extends Ports, O extends Ports> extends ContainerProps<I, O> {
  readonly image: Computed<Value<string>, StepContext<I, O>>;
  /**
   * The script. It cannot hold references, which would become code: inputs reach it through `env`. The
   * function form is for the paths of outputs and artifacts.
   */
  readonly source: Computed<string, StepContext<I, O>>;
  /**
   * The program that is given the script's file, such as `['python']`.
   * @default ['sh', '-eu']
   */
  readonly interpreter?: readonly string[];
}

function scriptText(source: unknown, interpreter: readonly string[] = []): string {
  if (typeof source !== 'string') throw new InputError('the script must be plain text. Pass references through `env`.');
  // A file that was saved on Windows would not run.
  const text = source.replace(/^\uFEFF|\r(?=\n)/g, '');
  const firstStatement = /^[ \t]*[^\s#]/m.exec(text)?.[0] ?? '';
  if (/(?:^|\/)python[\d.]*$/.test(interpreter[0] ?? '') && firstStatement.length > 1) {
    throw new InputError('the script is indented, which Python refuses. Start its lines at the margin.');
  }
  return text;
}

/** Runs a script in a container. */
export class ScriptStep<I extends Ports = NoPorts, O extends Ports = NoPorts> extends InlineRunnable<I, PortRefs<O>> {
  /** @internal */
  readonly definition: Definition<PortRefs<O>>;

  constructor(scope: Construct, id: string, props: ScriptStepProps<I, O>) {
    super(scope, id, props.inputs);
    this.definition = defineContainer(this, props, (context) => {
      const source = scriptText(compute(props.source, context), props.interpreter);
      return {
        image: compute(props.image, context),
        command: props.interpreter ?? ['sh', '-eu'],
        source: describing('the script', () => embeddedLiteral(stepLiteral(source))),
      };
    });
  }
}
