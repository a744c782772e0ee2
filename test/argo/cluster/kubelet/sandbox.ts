import { chmodSync, existsSync, lstatSync, readlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { V1Container, V1Pod } from '@kubernetes/client-node';
import { IMAGE_BIN, imageFor } from './images.js';
import type { PodNetwork } from './network.js';
import { expand, type Sources } from './sources.js';
import { subPath, type Volume } from './volumes.js';

/** What the containers of one pod share. */
export interface PodContext {
  readonly pod: V1Pod;
  readonly dir: string;
  readonly hostsFile: string;
  readonly network: PodNetwork;
  readonly sources: Sources;
  readonly volumes: ReadonlyMap<string, Volume>;
}

export interface Sandbox {
  /** For nsenter: enters the pod's network, and lets bubblewrap make the mount and PID namespaces. */
  readonly enter: readonly string[];
  /** Becomes the container's user, and runs the arguments that follow. */
  readonly becomeUser: readonly string[];
  readonly command: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  readonly terminationLog: string;
}

/** The part of this machine that every container sees. */
const SYSTEM = ['/usr', '/bin', '/sbin', '/lib', '/lib64', '/etc/alternatives', '/etc/ld.so.cache', '/etc/ssl']
  .filter((path) => existsSync(path))
  .flatMap((path) =>
    lstatSync(path).isSymbolicLink() ? ['--symlink', readlinkSync(path), path] : ['--ro-bind', path, path],
  );

function identity({ spec }: V1Pod, container: V1Container, imageUser?: string): { uid: number; setpriv: string[] } {
  const { fsGroup, supplementalGroups = [], ...shared } = spec?.securityContext ?? {};
  const { runAsUser: uid = 0, runAsGroup, runAsNonRoot } = { ...shared, ...container.securityContext };
  if (runAsNonRoot && uid === 0) throw new Error('container has runAsNonRoot and image will run as root');
  const gid = runAsGroup ?? (imageUser && uid === 1000 ? 1000 : 0);
  const groups = [gid, ...supplementalGroups, ...(fsGroup === undefined ? [] : [fsGroup])].join(',');
  const noPrivileges = ['--bounding-set=-all', '--inh-caps=-all', '--no-new-privs'];
  return {
    uid,
    setpriv: ['/usr/bin/setpriv', `--reuid=${uid}`, `--regid=${gid}`, `--groups=${groups}`, ...noPrivileges],
  };
}

/** bubblewrap would make the missing parents itself, but for root alone. */
const bind = (source: string, target: string, readOnly: boolean): string[] => [
  '--dir',
  dirname(target),
  readOnly ? '--ro-bind' : '--bind',
  source,
  target,
];

function mounts({ volumes }: PodContext, container: V1Container, env: Record<string, string>): string[] {
  const parentsFirst = (container.volumeMounts ?? []).toSorted((a, b) => a.mountPath.length - b.mountPath.length);
  return parentsFirst.flatMap((mount) => {
    const volume = volumes.get(mount.name);
    if (!volume) throw new Error(`no volume ${mount.name}`);
    const source = subPath(volume, mount.subPath ?? expand(mount.subPathExpr ?? '', env));
    return bind(source, resolve('/', mount.mountPath), volume.readOnly || !!mount.readOnly);
  });
}

export async function sandboxFor(context: PodContext, container: V1Container): Promise<Sandbox> {
  const { pod, dir, hostsFile, network, sources } = context;
  const image = imageFor(pod.metadata?.namespace ?? '', container.image ?? '');
  const declared = await sources.environment(container);
  const command = container.command?.map((word) => expand(word, declared)) ?? image.entrypoint;
  if (!command) throw new Error(`The stand-in kubelet knows no entrypoint of ${container.image}: set a command`);
  const { uid, setpriv } = identity(pod, container, image.user);
  const hostname = pod.spec?.hostname ?? pod.metadata?.name?.slice(0, 63) ?? '';
  const home = uid === 0 ? '/root' : image.user && uid === 1000 ? `/home/${image.user}` : '/';

  const file = (name: string, content: string, mode: number): string => {
    const path = join(dir, `${container.name}.${name}`);
    writeFileSync(path, content);
    chmodSync(path, mode);
    return path;
  };
  const account = image.user ? `${image.user}:x:1000:1000::/home/${image.user}:/bin/sh\n` : '';
  const terminationLog = file('termination-log', '', 0o666);
  const files = {
    '/etc/passwd': file('passwd', `root:x:0:0::/root:/bin/sh\n${account}`, 0o644),
    '/etc/hosts': hostsFile,
    ...image.files,
  };
  const workingDir = container.workingDir ?? '/';
  const bubblewrap = [
    ['/usr/bin/bwrap', '--unshare-pid', '--as-pid-1', '--unshare-ipc', '--unshare-uts', '--hostname', hostname],
    ['--info-fd', '3', '--proc', '/proc', '--dev', '/dev', '--perms', '1777', '--dir', '/tmp', '--dir', '/etc'],
    home === '/' ? [] : ['--dir', home, '--chmod', '0777', home],
    SYSTEM,
    Object.entries(files).flatMap(([path, source]) => bind(source, path, true)),
    bind(terminationLog, container.terminationMessagePath ?? '/dev/termination-log', false),
    mounts(context, container, declared),
    ['--dir', workingDir, '--chdir', workingDir],
    container.securityContext?.readOnlyRootFilesystem ? ['--remount-ro', '/'] : [],
  ];
  return {
    enter: [`--net=${network.path}`, ...bubblewrap.flat()],
    becomeUser: setpriv,
    command: [...command, ...(container.args ?? []).map((word) => expand(word, declared))],
    env: { PATH: `${IMAGE_BIN}:/usr/bin:/bin`, HOME: home, HOSTNAME: hostname, ...image.env, ...declared },
    terminationLog,
  };
}
