import { createPrivateKey } from 'node:crypto';
import { InputError } from '../../constructs/text/input-error.js';
import { keyOrFile } from '../git/key-or-file.js';

export type Env = Readonly<Record<string, string | undefined>>;

export interface AppCredentials {
  /** The App's id or client id. */
  readonly appId: string;
  /** PEM. */
  readonly privateKey: string;
  /** @default - looked up for each repository */
  readonly installationId?: string;
}

export type Credentials = { readonly token: string } | AppCredentials;

/** A token as Secrets tend to hold it: perhaps after `Bearer `, perhaps before a newline. */
export function bareToken(text: string, name = 'the token'): string {
  const token = text.trim().replace(/^(?:bearer|token)\s+/i, '');
  // Checked here, because `fetch` would quote the whole header in its own complaint.
  if (!/^[\x21-\x7e]+$/.test(token)) throw new InputError(`${name} must be one word of printable ASCII.`);
  return token;
}

function appKey(text: string): string {
  const key = keyOrFile(text, 'GH_APP_KEY');
  try {
    return createPrivateKey(key).export({ type: 'pkcs8', format: 'pem' }).toString();
  } catch {
    throw new InputError("GH_APP_KEY is not a private key in PEM form. Use the .pem file from the App's settings.");
  }
}

/** An App if one is set, else a token, else nothing. An empty variable counts as unset. */
export function credentialsFromEnv(env: Env = process.env): Credentials | undefined {
  const read = (name: string): string | undefined => env[name]?.trim() || undefined;
  const [appId, key] = [read('GH_APP_ID'), read('GH_APP_KEY')];
  if (appId && key) return { appId, privateKey: appKey(key), installationId: read('GH_APP_INSTALLATION_ID') };
  if (appId || key) {
    throw new InputError(`a GitHub App needs GH_APP_ID and GH_APP_KEY. Set ${appId ? 'GH_APP_KEY' : 'GH_APP_ID'} too.`);
  }
  // GH_TOKEN is set on purpose; GITHUB_TOKEN is often only the runner's own.
  const name = ['GH_TOKEN', 'GITHUB_TOKEN'].find(read);
  return name ? { token: bareToken(read(name) ?? '', name) } : undefined;
}
