import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { program, type ProgramName } from '../../programs.js';
import { imageCommands } from '../harness/layout.js';

/** What stands in for an image: this machine's /usr, plus these. Nothing is pulled. */
export interface Image {
  readonly entrypoint?: readonly string[];
  /** This machine's files by their path in the container. */
  readonly files: Readonly<Record<string, string>>;
  readonly env?: Readonly<Record<string, string>>;
  /** The image's own account, with user id 1000. */
  readonly user?: string;
}

/** First on the PATH of every container. */
export const IMAGE_BIN = '/.image/bin';

const goImage = (name: ProgramName, path = `${IMAGE_BIN}/${name}`): Image => ({
  entrypoint: [path],
  files: { [path]: program(name) },
});
const idle: Image = { entrypoint: ['sh', '-c', 'trap exit TERM; sleep infinity & wait'], files: {} };

const KNOWN: Record<string, Image> = {
  'argo-events': goImage('argo-events'),
  'workflow-controller': goImage('workflow-controller'),
  argoexec: goImage('argoexec'),
  nats: goImage('nats-server', '/nats-server'),
  'nats-server-config-reloader': idle,
  'prometheus-nats-exporter': idle,
  node: { files: { [`${IMAGE_BIN}/node`]: process.execPath }, user: 'node' },
  // A distribution's Python keeps pip out of its folders; the official image does not.
  python: { files: { [`${IMAGE_BIN}/python`]: '/usr/bin/python3' }, env: { PIP_BREAK_SYSTEM_PACKAGES: '1' } },
};

export function imageFor(namespace: string, reference: string): Image {
  const name = /([^/:@]+)(:[^/@]+)?(@.*)?$/.exec(reference)?.[1] ?? '';
  const image = KNOWN[name] ?? { files: {} };
  const dir = imageCommands(namespace, reference);
  const given = existsSync(dir) ? readdirSync(dir) : [];
  const files = {
    // A step that needs Node must fail on an image that has none.
    ...(name !== 'node' && existsSync('/usr/bin/node') && { [realpathSync('/usr/bin/node')]: '/dev/null' }),
    ...image.files,
    ...Object.fromEntries(given.map((file) => [`${IMAGE_BIN}/${file}`, realpathSync(join(dir, file))])),
  };
  return { ...image, files, ...(given.includes('entrypoint') && { entrypoint: ['entrypoint'] }) };
}
