import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { type Files, Repository } from './github/index.js';

/** `deploy` may log in, `host` is the server's, and `other` is neither. */
type KeyName = 'host' | 'deploy' | 'other';

export interface SshServer {
  readonly repository: Repository;
  privateKey(name: KeyName): string;
  /** A line of known_hosts that gives the server this key. */
  knownAs(name: KeyName): string;
  stop(): void;
}

/** OpenSSH's server with one git repository. It runs once for each connection, so that no port has to be guessed. */
export async function startSshServer(files: Files, host = '127.0.0.1'): Promise<SshServer> {
  const dir = mkdtempSync(join(tmpdir(), 'glyphwork-sshd-'));
  const read = (name: string): string => readFileSync(join(dir, name), 'utf8');
  for (const name of ['host', 'deploy', 'other']) {
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(dir, name)]);
  }
  const settings = [
    `HostKey ${dir}/host`,
    `AuthorizedKeysFile ${dir}/deploy.pub`,
    'StrictModes no',
    'PasswordAuthentication no',
    'KexAlgorithms curve25519-sha256',
  ];
  writeFileSync(join(dir, 'sshd_config'), settings.join('\n'));
  // As root, sshd wants the folder that its service would have made.
  if (userInfo().uid === 0) mkdirSync('/run/sshd', { recursive: true });

  const server = createServer({ pauseOnConnect: true }, (socket) => {
    const args = ['-i', '-f', join(dir, 'sshd_config'), '-E', join(dir, 'sshd.log')];
    spawn('/usr/sbin/sshd', args, { stdio: [socket, socket, 'ignore'] }).on('close', () => socket.destroy());
  });
  await new Promise<void>((resolve) => server.listen(0, host, resolve));
  const { port } = server.address() as AddressInfo;
  const url = `ssh://${userInfo().username}@${host}:${port}${dir}/gitops.git`;
  return {
    repository: new Repository('acme/gitops', join(dir, 'gitops.git'), url, { files }),
    privateKey: read,
    knownAs: (name) => `[${host}]:${port} ${read(`${name}.pub`)}`,
    stop() {
      server.close();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
