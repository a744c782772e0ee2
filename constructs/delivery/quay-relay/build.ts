// What the proxy and the Sensor agree on.
import { TAG } from '../promotion/version.js';

/** All that leaves the proxy of a notification. */
export interface QuayBuild {
  /** `namespace/name` on Quay. */
  readonly repository: string;
  readonly id: string;
  /** The first 7 characters of the commit. */
  readonly commit: string;
  /** The tag to promote, for a repository that starts a Promotion. */
  readonly tag: string;
  /** Empty if the build was not of a branch. */
  readonly branch: string;
}

/** For each mapped repository: the source and flags of the pattern that picks a tag, if it needs one. */
export type QuayRoutes = Readonly<Record<string, { readonly tags?: readonly [string, string] }>>;

export const QUAY_REPOSITORY = /^[a-z0-9][a-z0-9._-]*(?:\/[a-z0-9][a-z0-9._-]*)+$/;
/** A real build's id is a UUID. That of a test notification is `fake-build-id`. */
export const BUILD_ID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
export const IMAGE_TAG = new RegExp(`^${TAG}$`);
