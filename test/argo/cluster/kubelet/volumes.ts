import { chmodSync, chownSync, existsSync, mkdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { V1PersistentVolumeClaim, V1Pod, V1Volume, V1VolumeProjection } from '@kubernetes/client-node';
import type { Kube } from '../harness/kube.js';
import { STATE } from '../harness/layout.js';
import type { Sources } from './sources.js';

export interface Volume {
  readonly path: string;
  readonly readOnly: boolean;
}

interface ProjectedFile {
  readonly path: string;
  readonly content: string | Buffer;
  readonly mode?: number;
}

export const claimFolder = ({ metadata }: V1PersistentVolumeClaim): string => `${STATE}/claims/${metadata?.uid}`;

/** As on a real node, root owns a volume, and only `fsGroup` or its mode lets another user write to it. */
function folder(path: string, mode: number, fsGroup: number | undefined): string {
  mkdirSync(path, { recursive: true });
  if (fsGroup !== undefined) chownSync(path, 0, fsGroup);
  chmodSync(path, fsGroup === undefined ? mode : mode | 0o2770);
  return path;
}

/** A missing sub-path is made by root, with the mode of its volume. */
export function subPath({ path: root }: Volume, relative: string): string {
  let path = root;
  for (const part of relative.split('/')) {
    path = join(path, part);
    if (existsSync(path)) continue;
    mkdirSync(path);
    chmodSync(path, statSync(root).mode);
  }
  return path;
}

async function project(projection: V1VolumeProjection, sources: Sources): Promise<ProjectedFile[]> {
  const { secret, configMap, downwardAPI, serviceAccountToken: token } = projection;
  if (token) return [{ path: token.path, content: await sources.token(token) }];
  if (downwardAPI) {
    return (downwardAPI.items ?? []).map((item) => ({
      ...item,
      content: sources.field(item.fieldRef?.fieldPath ?? ''),
    }));
  }
  const reference = secret ?? configMap;
  if (!reference) throw new Error('The stand-in kubelet does not provide this kind of volume');
  const data = await sources.data(secret ? 'secrets' : 'configmaps', reference);
  return (reference.items ?? Object.keys(data).map((key) => ({ key, path: key }))).flatMap((item) => {
    const content = data[item.key];
    if (!content && !reference.optional) throw new Error(`${reference.name} has no key ${item.key}`);
    return content ? { ...item, content } : [];
  });
}

/** Each name is a link through `..data`, as the real kubelet lays them out: programs that resolve links notice. */
function writeProjected(dir: string, files: readonly ProjectedFile[], defaultMode: number, fsGroup?: number): void {
  rmSync(dir, { recursive: true, force: true });
  mkdirSync(join(dir, '..version'), { recursive: true });
  symlinkSync('..version', join(dir, '..data'));
  for (const { path, content, mode = defaultMode } of files) {
    const file = join(dir, '..version', path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content);
    chownSync(file, 0, fsGroup ?? 0);
    chmodSync(file, fsGroup === undefined ? mode : mode | 0o440);
  }
  for (const name of new Set(files.map(({ path }) => path.replace(/\/.*/, '')))) {
    symlinkSync(`..data/${name}`, join(dir, name));
  }
}

/** Makes the folder behind each of a pod's volumes. */
export async function prepareVolumes(
  kube: Kube,
  pod: V1Pod,
  sources: Sources,
  dir: string,
): Promise<Map<string, Volume>> {
  const fsGroup = pod.spec?.securityContext?.fsGroup;
  const prepare = async (volume: V1Volume): Promise<Volume> => {
    const { name, emptyDir, persistentVolumeClaim: claim, secret, configMap, downwardAPI, projected } = volume;
    const path = join(dir, 'volumes', name);
    if (emptyDir) return { path: folder(path, 0o777, fsGroup), readOnly: false };
    if (claim) {
      const url = `/api/v1/namespaces/${pod.metadata?.namespace}/persistentvolumeclaims/${claim.claimName}`;
      return { path: folder(claimFolder(await kube.call('GET', url)), 0o755, fsGroup), readOnly: !!claim.readOnly };
    }
    const single = { secret: secret && { ...secret, name: secret.secretName }, configMap, downwardAPI };
    const files = await Promise.all((projected ? (projected.sources ?? []) : [single]).map((p) => project(p, sources)));
    writeProjected(
      path,
      files.flat(),
      (projected ?? secret ?? configMap ?? downwardAPI)?.defaultMode ?? 0o644,
      fsGroup,
    );
    return { path, readOnly: true };
  };
  const volumes = new Map<string, Volume>();
  for (const volume of pod.spec?.volumes ?? []) volumes.set(volume.name, await prepare(volume));
  return volumes;
}
