/** A version as given, and those parts of an image reference that it has. */
export interface Version {
  readonly version: string;
  readonly image?: string;
  readonly tag?: string;
  readonly digest?: string;
}

// These are valid for JavaScript, Go and jq alike.
export const COMPONENT = '[a-z0-9]+(?:(?:[._]|__|-+)[a-z0-9]+)*';
export const TAG = '[A-Za-z0-9_][A-Za-z0-9_.-]{0,127}';
export const DIGEST = '(?:sha256:[0-9a-f]{64}|sha384:[0-9a-f]{96}|sha512:[0-9a-f]{128})';
export const IMAGE = `(?:[A-Za-z0-9][A-Za-z0-9.-]*(?::[0-9]+)?/)?${COMPONENT}(?:/${COMPONENT})*`;

export const UPDATE_EVENT_TYPE = 'update-gitops-repo';

const FORMS = [
  `@?(?<digest>${DIGEST})`,
  `(?:(?<image>${IMAGE}):)?(?<tag>${TAG})`,
  // Before a digest, a single word is a tag: `1.2@sha256:…`.
  `(?:(?<image>${IMAGE}):)?(?<tag>${TAG})@(?<digest>${DIGEST})`,
  `(?<image>${IMAGE})@(?<digest>${DIGEST})`,
].map((form) => new RegExp(`^${form}$`));

export const looksLikeDigest = (text: string): boolean => /^@?sha(256|384|512):/i.test(text);

/** Text that is no tag, digest or image reference has no parts. Nor has a damaged digest. */
export function parseVersion(version: string): Version {
  const parts = FORMS.map((form) => form.exec(version)?.groups).find(Boolean);
  return looksLikeDigest(version) && parts?.image ? { version } : { version, ...parts };
}

/** `registry:5000/app` of `registry:5000/app:1.2@sha256:…`. */
export const imageName = (reference: string): string => reference.replace(/@.*$/, '').replace(/:[^:/]*$/, '');
