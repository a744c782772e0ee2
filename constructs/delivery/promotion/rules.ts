/** Go's syntax (RE2), or JavaScript's for lookaround and backreferences. It matches anywhere unless it is anchored. */
export type PromotionPattern = string | RegExp;

/**
 * A part of the version. For `ghcr.io/acme/web:1.2@sha256:…` the `image` is `ghcr.io/acme/web` and the `tag` is `1.2`.
 * `reference` is all of it, with the image's name taken from the old value if the version has none. `version` is the
 * text as given, whatever its form.
 */
export type VersionPart = 'tag' | 'digest' | 'image' | 'reference' | 'version';

export interface YamlEdit {
  readonly file: string;
  /** Such as `image.tag`, `spec.containers[name=web].image` or `labels["app.kubernetes.io/version"]`. */
  readonly yaml: string;
  /**
   * Paths and the values they must have, such as `{ kind: 'Deployment', 'metadata.name': 'web' }`.
   * @default - every document that has the path
   */
  readonly document?: Readonly<Record<string, string>>;
  /** @default - `reference` for a key named `image`, `digest` for one named `digest`, else `tag` */
  readonly write?: VersionPart;
}

export interface RegexEdit {
  readonly file: string;
  /** In every match, a group named `tag`, `digest`, `image`, `version` or `branch` takes that value. */
  readonly regex: PromotionPattern;
  /**
   * Replaces each whole match by this text and then the version. `${1}` or `${name}` stands for a group.
   * @default - only the named groups change
   */
  readonly prefix?: string;
}

export interface KustomizeEdit {
  /** A kustomization file, or its folder. */
  readonly kustomize: string;
  /** The image's name in the manifests: the `name` of its entry under `images`. */
  readonly image: string;
  /**
   * `*` keeps the present one.
   * @default - the version's image if it has one, else the present one
   */
  readonly newName?: string;
}

export interface MappingsEdit {
  /** `var==regex {OR} … {THEN_UPDATE_FILES} glob=regex_a&regex_b {AND} … {NEXT_MAPPING} …` */
  readonly mappings: string;
  /** By the names that the mappings use. A named group takes the variable of its name. */
  readonly regexes: Readonly<Record<string, PromotionPattern>>;
  /** @default - only `docker_image_tag`, `git_branch` and `git_tag` */
  readonly variables?: Readonly<Record<string, string>>;
  /** Writes each result beside its source, under the same name with this added. @default - files change in place */
  readonly updatedFileSuffix?: string;
}

/** Paths are relative to the repository's root, and cannot leave it. */
export type PromotionEdit = YamlEdit | RegexEdit | KustomizeEdit | MappingsEdit;

export interface PromotionPullRequest {
  /** The promotion owns this branch and overwrites it. @default `promote/${app}/${environment}` */
  readonly branch?: string;
  /** @default - the first line of the commit message */
  readonly title?: string;
  /** @default - a list of the files */
  readonly body?: string;
  /** Waits for the checks, and merges if they all pass. @default false */
  readonly autoMerge?: boolean;
  /** @default 'squash' */
  readonly mergeMethod?: 'squash' | 'merge' | 'rebase';
  /** Lets `autoMerge` merge a pull request on which no check appears. @default false */
  readonly allowNoChecks?: boolean;
}

export interface PromotionEnvironment {
  /** For messages, for choosing it, and for the branch of its pull request. */
  readonly name: string;
  /** Takes only versions whose tag matches, such as `/-dev$/`. @default - any */
  readonly tags?: PromotionPattern;
  /** Takes only versions built from a branch that matches. @default - any */
  readonly sourceBranches?: PromotionPattern;
  /** Takes only versions that name an image that matches. @default - any */
  readonly images?: PromotionPattern;
  readonly edits: readonly PromotionEdit[];
  /** @default - the branch of the rules */
  readonly branch?: string;
  /** @default - the commit is pushed straight to the branch */
  readonly pullRequest?: boolean | PromotionPullRequest;
  /** Argo CD applications to refresh once the change is on the branch, as `name` or `namespace/name`. @default [] */
  readonly refresh?: readonly string[];
}

/** What a promotion changes, and when. A file for `glyphwork promote --rules` has the same form. */
export interface PromotionRules {
  /** What is promoted, for messages and the branches of pull requests. @default - none */
  readonly app?: string;
  /** `OWNER/REPO` on GitHub, or any git URL. @default - the command edits a folder */
  readonly repository?: string;
  /** @default - the repository's default branch */
  readonly branch?: string;
  /** In the order in which they are promoted. */
  readonly environments: readonly PromotionEnvironment[];
  /**
   * Takes `{{ $tag }}` and `@if(!empty($commit_message))…@endif`.
   * @default - the message that came with the version, else `Promote <app> <version> to <environments>`
   */
  readonly commitTemplate?: string;
  /** @default - git's own setting in a folder, else `glyphwork` */
  readonly committer?: { readonly name?: string; readonly email?: string };
}
