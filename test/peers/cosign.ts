import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { program } from '../argo/programs.js';
import { tempDir } from '../support/cli.js';

export function cosign(cwd: string, ...args: string[]): Promise<{ ok: boolean; output: string }> {
  return new Promise((resolve) => {
    execFile(program('cosign'), args, { cwd, env: { HOME: tempDir() } }, (error, stdout, stderr) =>
      resolve({ ok: !error, output: stdout + stderr }),
    );
  });
}

/** Writes a trusted root for a private log, with the command that the docs give. */
export async function trustedRootFor({ url, publicKeyFile }: { url: string; publicKeyFile: string }, api: number) {
  const file = join(tempDir(), 'trusted_root.json');
  const origin = api === 2 ? `,origin=${new URL(url).hostname}` : '';
  const log = `--rekor=url=${url},public-key=${publicKeyFile},start-time=2020-01-01T00:00:00Z${origin}`;
  const { ok, output } = await cosign('.', 'trusted-root', 'create', log, '--out', file);
  if (!ok) throw new Error(output);
  return file;
}
