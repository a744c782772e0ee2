import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './temporary.js';

export interface HttpAuth {
  /** The token is offered to this URL's origin and to no other, even after a redirect. */
  readonly url: string;
  readonly token: string;
  /** @default 'x-access-token' */
  readonly username?: string;
}

export interface SshAuth {
  /** The key itself; see `keyOrFile`. @default - the user's own keys and agent */
  readonly privateKey?: string;
  /** Lines of a known_hosts file. A host that is not known is always refused. @default - the user's own file */
  readonly knownHosts?: string;
}

/** git runs this fixed text with sh. The token stays in the environment. */
const HELPER = `!f() { [ "$1" != get ] || printf 'username=%s\\npassword=%s\\n' "$GLYPHWORK_GIT_USER" "$GLYPHWORK_GIT_TOKEN"; }; f`;

export function httpSettings({ url, token, username = 'x-access-token' }: HttpAuth): {
  config: [string, string][];
  env: Record<string, string>;
} {
  if (!/^https?:\/\//i.test(url)) return { config: [], env: {} };
  return {
    // The empty value drops the user's helpers, which would store the token.
    config: [
      ['credential.helper', ''],
      [`credential.${new URL(url).origin}.helper`, HELPER],
    ],
    env: { GLYPHWORK_GIT_USER: username, GLYPHWORK_GIT_TOKEN: token },
  };
}

/** Runs `use` with the variables that make git's ssh use these settings. The key is on disk only meanwhile. */
export async function withSsh<T>(
  { privateKey, knownHosts }: SshAuth,
  use: (env: Record<string, string>) => Promise<T>,
): Promise<T> {
  const { dir, remove } = temporaryFolder('ssh');
  try {
    const command = ['ssh -o BatchMode=yes -o StrictHostKeyChecking=yes -o ConnectTimeout=30 -o UpdateHostKeys=no'];
    if (privateKey) {
      writeFileSync(join(dir, 'key'), privateKey, { mode: 0o600 });
      command.push('-o IdentitiesOnly=yes -i "$GLYPHWORK_SSH_DIR/key"');
    }
    if (knownHosts) {
      writeFileSync(join(dir, 'known_hosts'), `${knownHosts.replace(/\r\n?/g, '\n')}\n`);
      command.push('-o GlobalKnownHostsFile=/dev/null -o "UserKnownHostsFile=\\"$GLYPHWORK_SSH_DIR/known_hosts\\""');
    }
    return await use({ GIT_SSH_COMMAND: command.join(' '), GIT_SSH_VARIANT: 'ssh', GLYPHWORK_SSH_DIR: dir });
  } finally {
    remove();
  }
}
