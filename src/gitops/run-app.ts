import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { readText } from '../../constructs/text/decode.js';
import { InputError } from '../../constructs/text/input-error.js';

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

export interface RunAppOptions {
  readonly cwd: string;
  readonly outdir: string;
  /** @default - `app` in cdk8s.yaml */
  readonly command?: string;
  readonly signal?: AbortSignal;
}

/** Runs a cdk8s app as `cdk8s synth` does, but deletes nothing first. What the app prints goes to stderr. */
export async function runApp({
  cwd,
  outdir,
  signal,
  command = readCdk8sConfig(cwd).app,
}: RunAppOptions): Promise<void> {
  if (!command) {
    throw new InputError(`${cwd} has no cdk8s.yaml with an "app" command. Run this in your project's folder.`);
  }
  const PATH = [resolve(cwd, 'node_modules/.bin'), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, CDK8S_OUTDIR: resolve(outdir) };
  const child = spawn(command, { cwd, env, signal, shell: true, stdio: ['ignore', 2, 2] });
  const [code, killedBy] = (await once(child, 'exit')) as [number | null, string | null];
  if (code !== 0) throw new Error(`the app (${command}) failed with ${killedBy ?? `exit code ${code}`}.`);
  if (!existsSync(outdir) || readdirSync(outdir).length === 0) {
    throw new Error(`the app (${command}) wrote no manifests. It must call app.synth(), and give its App no outdir.`);
  }
}
