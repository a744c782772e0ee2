import type { SecretKeyRef } from '../core/references.js';
import type { EnvValues } from '../workflows/container.js';
import { Mount } from '../workflows/mounts.js';
import type { GitHubCredentials, SecretOrKey, SignerProps } from './hub-props.js';

export const secretKey = (value: SecretOrKey, key: string): SecretKeyRef =>
  typeof value === 'object' && 'secret' in value ? value : { secret: value, key };

export const githubToken = ({ token = 'glyphwork-github' }: GitHubCredentials): SecretKeyRef =>
  secretKey(token, 'token');

export function githubEnv(credentials: GitHubCredentials): EnvValues {
  const { app } = credentials;
  return app
    ? { GH_APP_ID: app.id, GH_APP_KEY: secretKey(app.key, 'private-key'), GH_APP_INSTALLATION_ID: app.installationId }
    : { GITHUB_TOKEN: githubToken(credentials) };
}

const SIGNING = '/var/run/signing';

export interface Signing {
  readonly env: EnvValues;
  readonly mounts: Readonly<Record<string, Mount>>;
}

/** What a ledger step needs in order to sign. */
export function signing(signer: SignerProps): Signing {
  if ('key' in signer) {
    const key = secretKey(signer.key, 'key');
    return { env: { SIGNING_KEY_FILE: `${SIGNING}/${key.key}` }, mounts: { [SIGNING]: Mount.secret(key) } };
  }
  const { fulcioUrl = 'https://fulcio.sigstore.dev', timestampUrl } = signer.keyless;
  return {
    env: { FULCIO_URL: fulcioUrl, SIGSTORE_ID_TOKEN_FILE: `${SIGNING}/token`, TSA_URL: timestampUrl },
    mounts: { [SIGNING]: Mount.serviceAccountToken('sigstore') },
  };
}
