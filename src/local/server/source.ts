// Where the manifests come from: a folder or file, a project's cdk8s app, or the example that the package holds.
import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import type { Manifest } from '../../../constructs/api/index.js';
import { packagePath } from '../../../constructs/text/package-path.js';
import { type Launch, readCdk8sConfig, runApp } from '../../gitops/run-app.js';
import { loadManifests } from '../../manifests/index.js';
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

/** Keeps what the app prints for its failure, and ends all that it started on `signal`. */
const quietly =
  (signal: AbortSignal, defaults: Record<string, string> = {}): Launch =>
  async (command, cwd, env) => {
    let output = '';
    const code = await runProcess({
      command: ['sh', '-c', command],
      cwd,
      env: { ...defaults, ...env },
      signal,
      onOutput: (text) => (output = (output + text).slice(-OUTPUT_LENGTH)),
    });
    return code === 0 ? undefined : `exit code ${code}:\n${stripVTControlCharacters(output).trim()}`;
  };

export function sourceOf(path: string | undefined): Source {
  const cwd = resolve(path ?? '.');
  if (existsSync(join(cwd, 'cdk8s.yaml'))) {
    return {
      label: `the app in ${basename(cwd)}`,
      fingerprint: fingerprinter(cwd, readCdk8sConfig(cwd).output),
      load: (signal) => runApp({ cwd, launch: quietly(signal) }),
    };
  }
  if (path !== undefined)
    return { label: path, fingerprint: fingerprinter(cwd), load: (_, warn) => readChecked(path, warn) };
  const example = {
    ...EXAMPLE_SETTINGS,
    GLYPHWORK_NODE: process.execPath,
    GLYPHWORK_EXAMPLE: packagePath('lib/src/main.js'),
  };
  return {
    label: 'the example hub',
    fingerprint: () => '',
    load: (signal) =>
      runApp({ cwd, command: '"$GLYPHWORK_NODE" "$GLYPHWORK_EXAMPLE"', launch: quietly(signal, example) }),
  };
}
