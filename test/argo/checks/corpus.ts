import { relative } from 'node:path';
import type { Manifest } from '../../../constructs/api/index.js';
import { filesUnder } from '../../../src/manifests/files.js';
import { type LoadedManifest, readManifests } from '../../../src/manifests/index.js';

/** A folder with the `examples` of Argo Events and Argo Workflows. */
export const CORPUS = process.env.GLYPHWORK_CORPUS;

export interface UpstreamFile {
  readonly path: string;
  /** From the folder that was read. */
  readonly name: string;
  readonly loaded: readonly LoadedManifest[];
}

export const isArgo = ({ apiVersion }: Manifest): boolean => apiVersion === 'argoproj.io/v1alpha1';

/** The files of a folder that hold an Argo object. */
export const upstreamFiles = (folder: string): UpstreamFile[] =>
  filesUnder(folder)
    .filter((path) => path.endsWith('.yaml'))
    .map((path) => ({ path, name: relative(folder, path), loaded: readManifests([path]).manifests }))
    .filter(({ loaded }) => loaded.some(({ manifest }) => isArgo(manifest)));

/** The WorkflowTemplates that an object refers to, directly or not. Of several with one name, the first counts. */
export function librariesOf(object: Manifest, all: readonly Manifest[]): Manifest[] {
  const found = new Map<string, Manifest>([[`${object.kind}/${object.metadata?.name}`, object]]);
  for (const each of found.values()) {
    const refs =
      JSON.stringify(each)
        .match(/[tT]emplateRef":\{[^}]*/g)
        ?.join() ?? '';
    for (const other of refs === '' ? [] : all) {
      const key = `${other.kind}/${other.metadata?.name}`;
      const isNamed = other.kind?.endsWith('WorkflowTemplate') && refs.includes(`"name":"${other.metadata?.name}"`);
      if (isNamed && !found.has(key)) found.set(key, other);
    }
  }
  return [...found.values()].slice(1);
}
