import type { wf } from '../api/index.js';
import type { Source } from './ref.js';

export interface ArtifactOptions {
  /**
   * Where the file or folder is in the container. A relative path starts at the working directory.
   * @default - `/tmp/inputs/<name>` or `/tmp/outputs/<name>`
   */
  readonly path?: string;
  /**
   * Whether it may be missing.
   * @default false
   */
  readonly optional?: boolean;
  /**
   * Also lists an output under this name in the Workflow's own outputs.
   * @default - not listed
   */
  readonly globalName?: string;
}

/** An input or output that is a file or folder, kept in Argo's artifact repository. */
export class ArtifactPort<Optional extends boolean = boolean> {
  /** Only there for the compiler. */
  declare readonly optional: Optional;

  constructor(readonly options: ArtifactOptions) {}
}

/** Declares an artifact among a step's or DAG's `inputs`, or a step's `outputs`. */
export function artifact(options: ArtifactOptions & { readonly optional: true }): ArtifactPort<true>;
export function artifact(options?: ArtifactOptions): ArtifactPort<false>;
export function artifact(options: ArtifactOptions = {}): ArtifactPort {
  return new ArtifactPort(options);
}

/** An artifact to hand to a task: another task's output, an input of the DAG, or a place outside. */
export class ArtifactRef {
  /** A place outside the workflow, in Argo's own terms: `{ git: { repo } }`, `{ http: { url } }`, `{ s3: { key } }`. */
  static from(location: wf.ArtifactLocation): ArtifactRef {
    return new ArtifactRef(location, [], false);
  }

  constructor(
    /** @internal */
    readonly location: Omit<wf.Artifact, 'name'>,
    /** @internal */
    readonly sources: readonly Source[],
    /** Whether it may be missing. */
    readonly optional: boolean,
  ) {}
}
