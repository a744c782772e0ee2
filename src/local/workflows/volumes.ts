import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { k8s, wf } from '../../../constructs/api/index.js';
import type { RunContext } from './context.js';
import { below } from './paths.js';
import { Unsupported } from './support.js';

export function writeFile(file: string, content: string | Buffer, mode?: number): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content, { mode });
}

interface Keyed {
  readonly items?: readonly k8s.KeyToPath[];
  readonly optional?: boolean;
}

function writeKeys(
  dir: string,
  what: string,
  data: Record<string, string | Buffer> | undefined,
  source: Keyed,
  mode?: number,
): void {
  if (!data && !source.optional) throw new Error(`${what} is not given.`);
  const items: readonly k8s.KeyToPath[] = source.items ?? Object.keys(data ?? {}).map((key) => ({ key, path: key }));
  for (const { key = '', path = key, mode: own } of items) {
    const content = data?.[key];
    if (content !== undefined) writeFile(below(dir, path), content, own ?? mode);
    else if (!source.optional) throw new Error(`${what} has no key "${key}".`);
  }
}

function project({ catalog, options }: RunContext, dir: string, source: k8s.VolumeProjection, mode?: number): void {
  const { configMap, secret, serviceAccountToken } = source;
  if (configMap) writeKeys(dir, `ConfigMap "${configMap.name}"`, catalog.configMap(configMap.name), configMap, mode);
  else if (secret) writeKeys(dir, `Secret "${secret.name}"`, options.secrets?.[secret.name ?? ''], secret, mode);
  else if (serviceAccountToken) writeFile(below(dir, serviceAccountToken.path ?? ''), 'not-a-token', mode);
  else throw new Unsupported(`projected "${Object.keys(source).join()}" volumes`);
}

export const volumesOf = (run: RunContext, template: wf.Template): k8s.Volume[] => [
  ...(template.volumes ?? []),
  ...(run.spec.volumes ?? []),
];

/** The folder that stands for a volume of a pod, filled. */
export function volumeFolder(run: RunContext, name: string, volumes: readonly k8s.Volume[], podDir: string): string {
  const volume = volumes.find((candidate) => candidate.name === name);
  if (!volume) {
    if (run.spec.volumeClaimTemplates?.some((claim) => claim.metadata?.name === name))
      return below(join(run.dir, 'claims'), name);
    throw new Error(`there is no volume "${name}".`);
  }
  const { name: _, persistentVolumeClaim, emptyDir, ephemeral, configMap, secret, projected, ...other } = volume;
  if (persistentVolumeClaim) return below(run.host.claimsDir, persistentVolumeClaim.claimName ?? '');
  const dir = below(join(podDir, 'volumes'), name);
  if (configMap) project(run, dir, { configMap }, configMap.defaultMode);
  else if (secret) project(run, dir, { secret: { ...secret, name: secret.secretName } }, secret.defaultMode);
  else if (projected) for (const source of projected.sources ?? []) project(run, dir, source, projected.defaultMode);
  else if (!emptyDir && !ephemeral) throw new Unsupported(`"${Object.keys(other).join()}" volumes`);
  return dir;
}

/** The Secrets that a container would hold. */
export function secretsOf(container: k8s.Container, volumes: readonly k8s.Volume[]): string[] {
  const mounted = volumes.filter(({ name }) => container.volumeMounts?.some((mount) => mount.name === name));
  const names = [
    ...(container.env ?? []).map(({ valueFrom }) => valueFrom?.secretKeyRef?.name),
    ...(container.envFrom ?? []).map(({ secretRef }) => secretRef?.name),
    ...mounted.map(({ secret }) => secret?.secretName),
    ...mounted.flatMap(({ projected }) => projected?.sources ?? []).map(({ secret }) => secret?.name),
  ];
  return [...new Set(names.filter((name) => name !== undefined))];
}
