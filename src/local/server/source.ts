// Where the manifests come from: a folder or file, a project's cdk8s app, or the example that the package holds.
import { existsSync, mkdtempSync, readdirSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import type { Manifest } from '../../../constructs/api/index.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { packagePath } from '../../../constructs/text/package-path.js';
import { readCdk8sConfig } from '../../gitops/run-app.js';
import { loadManifests } from '../../manifests/index.js';
import { removeFolder } from '../workflows/paths.js';
import { runProcess } from '../workflows/process.js';
import { fingerprinter } from './watch.js';

export interface Source {
  readonly label: string;
  /** Changes when the manifests may have. */
  fingerprint(): string;
  load(signal: AbortSignal, warn: (text: string) => void): Promise<Manifest[]>;
}

const OUTPUT_LENGTH = 16_000;

const EXAMPLE_SETTINGS = {
  ALLOWLIST_FILE: fileURLToPath(new URL('example-allowlist.yml', import.meta.url)),
  MESH_TARGETS: 'acme/site,acme/docs',
};

const MAX_WARNINGS = 10;

/** Synthesis checks an app's manifests. These may be hand-written, and might run here although Argo refuses them. */
async function readChecked(path: string, warn: (text: string) => void): Promise<Manifest[]> {
  const loaded = loadManifests([path]);
  const manifests = loaded.map(({ manifest }) => manifest);
  const { checkManifests } = await import('../../../constructs/checks/index.js');
  const errors = checkManifests(manifests).filter(({ severity }) => severity === 'error');
  for (const { object, path: field, message, fix } of errors.slice(0, MAX_WARNINGS)) {
    warn(`${loaded[object]?.file}:${loaded[object]?.locate(field).line}: ${message} ${fix}`);
  }
  if (errors.length > 0) warn('These manifests will not work in a cluster. "glyphwork check" lists all their errors.');
  return manifests;
}

/** Runs an app into a folder of its own, so that the project's output stays as it is. */
async function synthesize(
  command: readonly string[],
  cwd: string,
  scratch: string,
  signal: AbortSignal,
  defaults: Record<string, string> = {},
): Promise<Manifest[]> {
  const outdir = mkdtempSync(join(scratch, 'synth-'));
  const PATH = [join(cwd, 'node_modules/.bin'), process.env.PATH].join(delimiter);
  let output = '';
  try {
    const onOutput = (text: string): unknown => (output = (output + text).slice(-OUTPUT_LENGTH));
    const code = await runProcess({
      command,
      cwd,
      env: { ...defaults, ...process.env, PATH, CDK8S_OUTDIR: outdir },
      signal,
      onOutput,
    });
    if (code !== 0)
      throw new Error(`the app failed with exit code ${code}:\n${stripVTControlCharacters(output).trim()}`);
    if (readdirSync(outdir).length === 0)
      throw new Error('the app wrote no manifests. It must call app.synth(), and give its App no outdir.');
    return loadManifests([outdir]).map(({ manifest }) => manifest);
  } finally {
    await removeFolder(outdir);
  }
}

export function sourceOf(path: string | undefined, scratch: string): Source {
  const root = resolve(path ?? '.');
  if (existsSync(join(root, 'cdk8s.yaml'))) {
    const load = async (signal: AbortSignal): Promise<Manifest[]> => {
      const { app } = readCdk8sConfig(root);
      if (!app) throw new InputError(`${join(root, 'cdk8s.yaml')} has no "app" command.`);
      return synthesize(['sh', '-c', app], root, scratch, signal);
    };
    return {
      label: `the app in ${basename(root)}`,
      fingerprint: fingerprinter(root, readCdk8sConfig(root).output),
      load,
    };
  }
  if (path !== undefined)
    return { label: path, fingerprint: fingerprinter(root), load: (_, warn) => readChecked(path, warn) };
  const command = [process.execPath, packagePath('lib/src/main.js')];
  return {
    label: 'the example hub',
    fingerprint: () => '',
    load: (signal) => synthesize(command, root, scratch, signal, EXAMPLE_SETTINGS),
  };
}
