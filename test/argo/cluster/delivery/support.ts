import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { V1Deployment } from '@kubernetes/client-node';
import { eventsHandled, type Namespace, until } from '../scenario/index.js';

/** Posts with the real curl, which sends a form unless it is told otherwise. Gives the status. */
export async function curl(url: string, body: object, ...flags: string[]): Promise<number> {
  const args = ['-sS', '--noproxy', '*', '-w', '\n%{http_code}', ...flags, '-d', JSON.stringify(body), url];
  return Number((await promisify(execFile)('curl', args)).stdout.split('\n').at(-1));
}

export const DIGEST = `sha256:${'ab'.repeat(32)}`;

/** Stands in for BuildKit: prints its arguments, and writes the files that the real one would. */
export const BUILDCTL = `#!/bin/sh -eu
printf 'arg %s\\n' "$@"
test -f Dockerfile
for arg; do
  case $arg in
    --metadata-file=*) printf '{\\n  "containerimage.config.digest": "sha256:00",\\n  "containerimage.digest": "${DIGEST}"\\n}' >"\${arg#*=}" ;;
    --export-cache=*) mkdir "\${arg##*dest=}" ;;
  esac
done
if [ -n "\${DOCKER_CONFIG:-}" ]; then cat "$DOCKER_CONFIG/config.json"; fi
`;

export function rolledOut(ns: Namespace, name: string): Promise<unknown> {
  return until(`the rollout of ${name}`, async () => {
    const { metadata, spec, status = {} } = await ns.get<V1Deployment>('Deployment', name);
    const counts = [status.replicas, status.updatedReplicas, status.availableReplicas];
    return status.observedGeneration === metadata?.generation && counts.every((n = 0) => n === spec?.replicas);
  });
}

/** Waits until the Sensors are through with the bus, and every run that they started is over. */
export async function quiet(ns: Namespace): Promise<void> {
  await eventsHandled(ns);
  await Promise.all(ns.runs().map((run) => ns.finished(run)));
}
