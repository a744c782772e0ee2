import { glyphProblem } from '../policy/glyph-problem.js';
import { parseGlyph } from '../policy/token.js';
import { InputError } from '../text/input-error.js';
import type { Arguments, Ports } from '../workflows/ports.js';
import type { Runnable } from '../workflows/runnable.js';
import {
  type LedgerGlyphProps,
  pinGlyph,
  type PinGlyphProps,
  run135Glyph,
  type Run135GlyphProps,
  scanGlyph,
  sealGlyph,
  type SealGlyphProps,
} from './builtin/ledger.js';
import { type RepositoryCodeOptions, scriptGlyph, type ScriptGlyphProps } from './builtin/script.js';
import type { GlyphContext, GlyphDefinition } from './glyph-definition.js';

export interface CustomGlyphProps<I extends Ports> extends RepositoryCodeOptions {
  /** A step or Dag, which works in the glyph's own checkout. A WorkflowTemplate runs too, but sees no checkout. */
  readonly run: Runnable<I, unknown>;
  /** @default - each input takes the value of its name in the context */
  readonly args?: (context: GlyphContext) => NoInfer<Arguments<I>>;
}

function tokenOf(text: string): string {
  const token = parseGlyph(text);
  if (token === undefined) throw new InputError(glyphProblem(text));
  return token;
}

/** A token, and the pipeline that it asks for. */
export class Glyph {
  /** `ΔSCAN_LAUNCH` inventories and validates the ledger. It also runs on forks' pull requests. */
  static scan(props: LedgerGlyphProps = {}): Glyph {
    return new Glyph(scanGlyph(props));
  }

  /** `ΔSEAL_ALL` signs the digests of every scroll. */
  static seal(props: SealGlyphProps): Glyph {
    return new Glyph(sealGlyph(props));
  }

  /** `ΔPIN_IPFS` pins the scrolls. */
  static pin(props: PinGlyphProps = {}): Glyph {
    return new Glyph(pinGlyph(props));
  }

  /** `Δ135_RUN`, or `Δ135`, chains scan, repin, mesh event, seal, Rekor and pin. */
  static run135(props: Run135GlyphProps): Glyph {
    return new Glyph(run135Glyph(props));
  }

  /** Runs a Python script of the event's repository. */
  static script(token: string, props: ScriptGlyphProps = {}): Glyph {
    return new Glyph(scriptGlyph(tokenOf(token), props));
  }

  /** Runs a step or Dag of your own. */
  static custom<I extends Ports>(token: string, props: CustomGlyphProps<I>): Glyph {
    const { run, args, approval, forks = false, report } = props;
    return new Glyph({
      token: tokenOf(token),
      approval,
      forks,
      args,
      report,
      create: () => run,
    });
  }

  readonly token: string;

  private constructor(
    /** @internal */
    readonly definition: GlyphDefinition,
  ) {
    this.token = definition.token;
  }
}
