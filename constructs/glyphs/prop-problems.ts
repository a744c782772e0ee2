import { posix } from 'node:path';
import { nameOf } from '../core/references.js';
import { Patterns } from '../events/patterns.js';
import { repositoryProblem } from '../policy/repository.js';
import { secretKey } from './credentials.js';
import type { GitHubCredentials, HubProps, SecretOrKey, SignerProps } from './hub-props.js';

// Values that make valid manifests, and would fail only in a run. Each check passes a prop that is not set.

/** A run's name is the hub's, a UUID and nine digits, and must fit in 63 characters. */
export const MAX_NAME = 16;

const problemIf = (wrong: unknown, message: string): string[] => (wrong ? [message] : []);

export function nameProblems(name: string): string[] {
  const valid = /^[a-z](?:[a-z0-9-]*[a-z0-9])?$/.test(name) && name.length <= MAX_NAME;
  const rule = `at most ${MAX_NAME} lower-case letters, digits and "-", starting with a letter`;
  return problemIf(!valid, `${JSON.stringify(name)} cannot name a hub. Set name to ${rule}.`);
}

export const urlProblems = (prop: string, url: string | undefined): string[] =>
  problemIf(
    url !== undefined && !(/^https?:\/\/[^@\s]+$/.test(url) && URL.canParse(url)),
    `${prop} must be an http(s) URL without credentials.`,
  );

export const pathProblems = (prop: string, path: string | undefined, what: string): string[] =>
  problemIf(
    path !== undefined && /^(?:\/|\.(?:\.|git)?(?:\/|$))/.test(posix.normalize(path)),
    `${prop} must be ${what}, and ${JSON.stringify(path)} is not.`,
  );

/** The value is not quoted, in case it is the credential itself. */
export function secretProblems(prop: string, value: SecretOrKey | undefined): string[] {
  if (value === undefined) return [];
  const { secret, key } = secretKey(value, 'default');
  return [
    ...problemIf(
      !/^[a-z0-9](?:[a-z0-9.-]{0,251}[a-z0-9])?$/.test(nameOf(secret)),
      `${prop} must be the name of a Secret, in lower-case letters, digits and "-", and never the credential itself.`,
    ),
    ...problemIf(!/^[\w.-]{1,253}$/.test(key), `${prop}.key may hold only letters, digits, "-", "_" and ".".`),
  ];
}

export const credentialProblems = (prefix: string, { token, app }: GitHubCredentials): string[] => [
  ...secretProblems(`${prefix}token`, token),
  ...secretProblems(`${prefix}app.key`, app?.key),
];

export function signerProblems(prefix: string, signer: SignerProps | undefined): string[] {
  if (!signer || 'key' in signer) return secretProblems(`${prefix}key`, signer?.key);
  return [
    ...urlProblems(`${prefix}keyless.fulcioUrl`, signer.keyless.fulcioUrl),
    ...urlProblems(`${prefix}keyless.timestampUrl`, signer.keyless.timestampUrl),
  ];
}

function rekorProblems({ rekor, glyphs }: HubProps): string[] {
  if (!rekor) return [];
  const signers = [rekor.signer, ...glyphs.map(({ definition }) => definition.signer)].filter((each) => !!each);
  const v2 = rekor.apiVersion === 2;
  return [
    ...urlProblems('rekor.url', rekor.url),
    ...signerProblems('rekor.signer.', rekor.signer),
    ...problemIf(signers.length === 0, 'Rekor takes only signed entries. Set rekor.signer.'),
    ...problemIf(v2 && !rekor.url, "the default log speaks Rekor v1. Set rekor.url to a v2 log's address."),
    ...problemIf(v2 && !rekor.publicKey, 'a Rekor v2 log cannot be asked for its key. Set rekor.publicKey.'),
    ...problemIf(
      rekor.publicKey && !rekor.publicKey.includes('-----BEGIN PUBLIC KEY-----'),
      'rekor.publicKey must be the text of a public key in PEM.',
    ),
    ...problemIf(
      v2 && signers.some((signer) => 'keyless' in signer && !signer.keyless.timestampUrl),
      'Rekor v2 does not say when it took an entry, so keyless signing needs keyless.timestampUrl.',
    ),
  ];
}

/** Git's rules for a ref, beyond its characters. */
const NO_BRANCH = /^(?:refs\/|HEAD$)|\.\.|\/[./]|\.lock(?:\/|$)|[./]$/;

export function hubProblems(props: HubProps): string[] {
  const { repository, github, results, glyphs } = props;
  const branch = typeof results === 'object' ? results.branch : undefined;
  return [
    ...(repository === undefined ? [] : [repositoryProblem(repository) ?? []].flat()),
    ...urlProblems('github.apiUrl', github.apiUrl),
    ...urlProblems('github.serverUrl', github.serverUrl),
    ...credentialProblems('github.', github),
    ...pathProblems('outputDir', props.outputDir, 'a folder inside the repository'),
    ...pathProblems('ledgerDir', props.ledgerDir, 'a folder inside the repository'),
    ...problemIf(
      branch !== undefined && (!Patterns.ref.test(branch) || NO_BRANCH.test(branch)),
      `${JSON.stringify(branch)} cannot name the results branch. Give a name such as glyphwork/results.`,
    ),
    ...rekorProblems(props),
    ...glyphs.flatMap(({ token, definition: { problems = [], signer, report } }) =>
      [
        ...problems,
        ...signerProblems('', signer),
        ...pathProblems('report', report, 'a file in the outputs folder'),
      ].map((problem) => `${token}: ${problem}`),
    ),
  ];
}
