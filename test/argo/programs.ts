import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface GoProgram {
  /** Folder of the Go module that pins it, relative to this file. */
  readonly module: string;
  readonly pkg: string;
  readonly tags?: string;
}

const argo = 'github.com/argoproj';
const trillian = (name: string): GoProgram => ({
  module: 'programs/rekor-v1',
  pkg: `github.com/google/trillian/cmd/${name}`,
  tags: 'mysql,etcd',
});

/** In build order: each reuses packages that the ones before it compiled. */
export const PROGRAMS = {
  'argo-events': { module: '.', pkg: `${argo}/argo-events/cmd` },
  'workflow-controller': { module: '.', pkg: `${argo}/argo-workflows/v4/cmd/workflow-controller` },
  argoexec: { module: '.', pkg: `${argo}/argo-workflows/v4/cmd/argoexec` },
  judge: { module: '.', pkg: './judge' },
  'kube-apiserver': { module: 'programs/kubernetes', pkg: 'k8s.io/kubernetes/cmd/kube-apiserver' },
  'kube-controller-manager': { module: 'programs/kubernetes', pkg: 'k8s.io/kubernetes/cmd/kube-controller-manager' },
  etcd: { module: 'programs/kubernetes', pkg: 'go.etcd.io/etcd/server/v3' },
  'nats-server': { module: 'programs/kubernetes', pkg: 'github.com/nats-io/nats-server/v2' },
  ipfs: { module: 'programs/kubo', pkg: 'github.com/ipfs/kubo/cmd/ipfs' },
  'rekor-v2': { module: 'programs/rekor-v2', pkg: 'github.com/sigstore/rekor-tiles/v2/cmd/rekor-server/posix' },
  kustomize: { module: 'programs/kustomize', pkg: 'sigs.k8s.io/kustomize/kustomize/v5' },
  cosign: { module: 'programs/cosign', pkg: 'github.com/sigstore/cosign/v3/cmd/cosign' },
  'rekor-v1': { module: 'programs/rekor-v1', pkg: 'github.com/sigstore/rekor/cmd/rekor-server' },
  'trillian-log-server': trillian('trillian_log_server'),
  'trillian-log-signer': trillian('trillian_log_signer'),
} satisfies Record<string, GoProgram>;

export type ProgramName = keyof typeof PROGRAMS;

export const CACHE =
  process.env.GLYPHWORK_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'glyphwork');

export const moduleDir = (name: ProgramName): string => fileURLToPath(new URL(PROGRAMS[name].module, import.meta.url));

/** Where the program's binary belongs. The path changes with its `go.sum`, and with its source if that is ours. */
export function cachePath(name: ProgramName): string {
  const dir = moduleDir(name);
  const { pkg } = PROGRAMS[name];
  const sources = pkg.startsWith('./') ? readdirSync(join(dir, pkg)).map((file) => join(pkg, file)) : [];
  const hash = createHash('sha256');
  for (const file of ['go.sum', ...sources.toSorted()]) hash.update(readFileSync(join(dir, file)));
  return join(CACHE, 'bin', hash.digest('hex').slice(0, 16), name);
}

/** The path of a built program. */
export function program(name: ProgramName): string {
  const path = cachePath(name);
  if (!existsSync(path)) throw new Error(`${name} is not built. Run: npm run build:go -- ${name}`);
  return path;
}
