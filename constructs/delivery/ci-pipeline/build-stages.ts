import { posix } from 'node:path';
import { Duration } from 'cdk8s';
import type { Construct } from 'constructs';
import { BundledStep, Mount, type Runnable, Step, type Workspace, z } from '../../workflows/index.js';
import { accessVariables } from '../promotion/access.js';
import type { CiBuilder, CiPipelineProps, CiToolchain } from './props.js';
import { type BuildRules, writeRules } from './rules.js';
import { shell } from './shell.js';

/** The folder of the workspace that holds the checkout. */
export const CHECKOUT = 'source';

const NODE: CiToolchain = {
  image: 'node:22.22.0-bookworm',
  deps: ['npm', 'ci'],
  build: ['npm', 'run', 'build', '--if-present'],
};

/** Go's build cache, pip, uv and Yarn follow XDG_CACHE_HOME. */
const CACHE_VARIABLES = {
  XDG_CACHE_HOME: '/cache/xdg',
  npm_config_cache: '/cache/npm',
  GOMODCACHE: '/cache/go',
  GRADLE_USER_HOME: '/cache/gradle',
  MAVEN_OPTS: '-Dmaven.repo.local=/cache/maven',
};

/** It sees the whole workspace and makes the checkout's folder itself: git distrusts one that root has made. */
export const cloneStage = (
  scope: Construct,
  props: CiPipelineProps,
  rules: BuildRules,
  workspace: Workspace,
): Runnable =>
  new BundledStep(scope, 'clone', {
    program: 'ci',
    step: 'clone',
    inputs: { branch: z.string(), image: z.string(), commit: z.string() },
    outputs: { commit: z.string(), 'branch-base64': z.string() },
    env: ({ inputs, outputs }) => ({
      REPOSITORY: props.repository,
      BRANCH: inputs.branch,
      COMMIT: inputs.commit,
      IMAGE: inputs.image,
      RULES: writeRules(rules),
      CHECKOUT_DIR: CHECKOUT,
      ...accessVariables(props.repository, props),
      OUTPUT_COMMIT: outputs.commit.path,
      OUTPUT_BRANCH: outputs['branch-base64'].path,
    }),
    workspace,
    retry: { limit: 2, on: 'error', backoff: Duration.seconds(5) },
  });

export function toolchainStage(
  scope: Construct,
  name: 'deps' | 'build',
  cache: Mount | undefined,
  { image, env, [name]: command }: CiToolchain = NODE,
): Runnable | undefined {
  return (
    command &&
    new Step(scope, name, {
      image,
      command,
      env: { CI: true, ...(cache && CACHE_VARIABLES), ...env },
      mounts: { '/cache': cache },
    })
  );
}

/** RootlessKit makes user namespaces and mounts, which the default profiles forbid, with the setuid `newuidmap`. */
const ROOTLESS = {
  seccompProfile: { type: 'Unconfined' },
  appArmorProfile: { type: 'Unconfined' },
  allowPrivilegeEscalation: true,
  capabilities: null,
} as const;

const DAEMON_VARIABLES = {
  HOME: '/home/user',
  BUILDKITD_FLAGS: '--oci-worker-no-process-sandbox',
  // Left alone, the image's script gives the daemon only a few seconds to start. This is about a minute.
  BUILDCTL_CONNECT_RETRIES_MAX: 70,
};

export function imageStage(scope: Construct, cache: Mount | undefined, builder: CiBuilder = {}): Runnable {
  const { address, pushSecret, context = '.', dockerfile = `${context}/Dockerfile`, args = [] } = builder;
  return new Step(scope, 'image', {
    image: builder.image ?? 'moby/buildkit:v0.34.2-rootless',
    inputs: { image: z.string() },
    outputs: { digest: z.string() },
    command: shell(
      'build-image',
      ...(address ? ['buildctl', `--addr=${address}`] : ['buildctl-daemonless.sh']),
      'build',
      '--frontend=dockerfile.v0',
      `--local=context=${context}`,
      `--local=dockerfile=${posix.dirname(dockerfile)}`,
      `--opt=filename=${posix.basename(dockerfile)}`,
      ...args,
    ),
    env: ({ inputs, outputs }) => ({
      ...(!address && DAEMON_VARIABLES),
      IMAGE: inputs.image,
      // A daemon of the user's keeps its own layers.
      LAYERS: cache && !address ? '/cache/layers' : undefined,
      OUTPUT_DIGEST: outputs.digest.path,
    }),
    mounts: {
      '/registry':
        pushSecret === undefined ? undefined : Mount.secret({ secret: pushSecret, key: '.dockerconfigjson' }),
      ...(!address && { '/cache': cache, '/home/user/.local/share/buildkit': Mount.emptyDir() }),
    },
    overrides: {
      metadata: { annotations: { 'glyphwork.dev/effect': 'It would push an image.' } },
      ...(!address && { container: { securityContext: ROOTLESS } }),
    },
  });
}
