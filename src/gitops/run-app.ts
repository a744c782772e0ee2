import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import type { Manifest } from '../../constructs/api/index.js';
import { readText } from '../../constructs/text/decode.js';
import { InputError } from '../../constructs/text/input-error.js';
import { loadManifests } from '../manifests/index.js';

export interface Cdk8sConfig {
  readonly app?: string;
  /** The folder that `cdk8s synth` deletes and writes, as an absolute path. */
  readonly output: string;
}

export function readCdk8sConfig(cwd: string): Cdk8sConfig {
  const file = join(cwd, 'cdk8s.yaml');
  const document = parseDocument(existsSync(file) ? readText(file).replace(/\r\n?/g, '\n') : '');
  if (document.errors[0]) throw new InputError(`${file}: ${document.errors[0].message}`);
  const text = (key: string): string | undefined => {
    const value: unknown = document.get(key);
    return typeof value === 'string' ? value : undefined;
  };
  return { app: text('app'), output: resolve(cwd, text('output') ?? 'dist') };
}

/** Runs a shell command. If that fails, it gives the end of the sentence "the app failed with …". */
export type Launch = (command: string, cwd: string, env: NodeJS.ProcessEnv) => Promise<string | undefined>;

export interface RunAppOptions {
  readonly cwd: string;
  /** @default - `app` in cdk8s.yaml */
  readonly command?: string;
  /** @default - in the foreground, with all that the app prints on stderr */
  readonly launch?: Launch;
}

const inForeground: Launch = async (command, cwd, env) => {
  const child = spawn(command, { cwd, env, shell: true, stdio: ['ignore', 2, 2] });
  const [code, killedBy] = (await once(child, 'exit')) as [number | null, string | null];
  return code === 0 ? undefined : `${killedBy ?? `exit code ${code}`}.`;
};

/** Runs a cdk8s app as `cdk8s synth` does, but into a folder of its own, so that the project's output stays as it is. */
export async function runApp({
  cwd,
  command = readCdk8sConfig(cwd).app,
  launch = inForeground,
}: RunAppOptions): Promise<Manifest[]> {
  if (!command) {
    throw new InputError(`${cwd} has no cdk8s.yaml with an "app" command. Run this in your project's folder.`);
  }
  const outdir = mkdtempSync(join(tmpdir(), 'glyphwork-synth-'));
  try {
    const PATH = [resolve(cwd, 'node_modules/.bin'), process.env.PATH].join(delimiter);
    const failure = await launch(command, cwd, { ...process.env, PATH, CDK8S_OUTDIR: outdir });
    if (failure) throw new Error(`the app (${command}) failed with ${failure}`);
    if (!existsSync(outdir) || readdirSync(outdir).length === 0) {
      throw new Error(`the app (${command}) wrote no manifests. It must call app.synth(), and give its App no outdir.`);
    }
    return loadManifests([outdir]).map(({ manifest }) => manifest);
  } finally {
    rmSync(outdir, { recursive: true, force: true });
  }
}
