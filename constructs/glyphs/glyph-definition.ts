import type { Duration } from 'cdk8s';
import type { Construct } from 'constructs';
import type { EnvValues } from '../workflows/container.js';
import type { Ports } from '../workflows/ports.js';
import type { Ref } from '../workflows/ref.js';
import type { Runnable } from '../workflows/runnable.js';
import type { SignerProps } from './hub-props.js';

export interface GlyphOptions {
  /**
   * Waits for a person first. If nobody approves in time, the glyph fails.
   * @default - no approval
   */
  readonly approval?: { readonly timeout: Duration };
}

/** What a glyph knows of its run. An input of the same name gets the value by itself. */
export interface GlyphContext {
  readonly repository: Ref<string>;
  /** The commit that is checked out in the working directory. */
  readonly commit: Ref<string>;
  /** The ref is free text, so it comes as base64. */
  readonly 'ref-base64': Ref<string>;
  /** A GitHub login, or `curl`. */
  readonly sender: Ref<string>;
  readonly trusted: Ref<boolean>;
  readonly rekor: Ref<boolean>;
}

/** What a glyph knows of its hub. */
export interface GlyphSite {
  readonly outputDir: string;
  /** The folders, and the file for lines of the run's summary. */
  readonly env: EnvValues;
  /** Empty if the hub logs nowhere. */
  readonly rekorEnv: EnvValues;
  /** The account of every step that signs without a key: its name is the signer's identity. */
  signerAccount(signer: SignerProps): string | undefined;
}

export interface GlyphDefinition extends GlyphOptions {
  readonly token: string;
  /** Whether it may run on code from outside the repository. */
  readonly forks: boolean;
  readonly signer?: SignerProps;
  /** The file that Rekor logs afterwards, from the outputs folder. */
  readonly report?: string;
  /** What is wrong with its own props. */
  readonly problems?: readonly string[];
  readonly args?: (context: GlyphContext) => object;
  create(scope: Construct, site: GlyphSite): Runnable<Ports, unknown>;
}
