import { Duration } from 'cdk8s';
import { z } from 'zod';
import type { ContainerProps, EnvValues } from '../../workflows/container.js';
import type { NoPorts } from '../../workflows/ports.js';
import { ScriptStep } from '../../workflows/step.js';
import type { GlyphDefinition, GlyphOptions } from '../glyph-definition.js';
import { pathProblems } from '../prop-problems.js';

export interface RepositoryCodeOptions extends GlyphOptions {
  /**
   * Also runs on a fork's pull request, and so runs a stranger's code. It is skipped there if it needs a Secret or
   * rights in the cluster.
   * @default false
   */
  readonly forks?: boolean;
  /**
   * A file in the outputs folder. If the glyph wrote it, Rekor logs it.
   * @default - none; for a script, `<token>_REPORT.json`
   */
  readonly report?: string;
}

export interface ScriptGlyphProps
  extends RepositoryCodeOptions, Pick<ContainerProps<NoPorts, NoPorts>, 'resources' | 'permissions' | 'mounts'> {
  /** @default - `truthlock/scripts/<token>.py` */
  readonly path?: string;
  /**
   * Installed first, if the repository has it.
   * @default 'requirements.txt'
   */
  readonly requirements?: string;
  /** @default 'python:3.11.14-slim-bookworm' */
  readonly image?: string;
  /**
   * Added to `GLYPH`, `GITHUB_REPOSITORY`, `GITHUB_SHA`, `LEDGER_DIR`, `OUTPUT_DIR` and `STEP_SUMMARY`.
   * @default - none
   */
  readonly env?: EnvValues;
  /** @default - 1 hour */
  readonly timeout?: Duration;
}

const RUN_SCRIPT = `if [ ! -f "./$SCRIPT" ]; then
  echo "$SCRIPT is not in $GITHUB_REPOSITORY at $GITHUB_SHA." | tee -a "$STEP_SUMMARY" >&2
  exit 2
fi
if [ -f "./$REQUIREMENTS" ]; then
  python3 -m venv "$HOME/venv"
  . "$HOME/venv/bin/activate"
  python3 -m pip install --quiet --disable-pip-version-check --requirement "./$REQUIREMENTS"
fi
exec python3 "./$SCRIPT"
`;

export function scriptGlyph(token: string, props: ScriptGlyphProps): GlyphDefinition {
  const { approval, forks = false, report = `${token}_REPORT.json`, path, requirements, env, ...step } = props;
  const create: GlyphDefinition['create'] = (scope, site) =>
    new ScriptStep(scope, 'script', {
      ...step,
      image: step.image ?? 'python:3.11.14-slim-bookworm',
      timeout: step.timeout ?? Duration.hours(1),
      interpreter: ['sh', '-e'],
      source: RUN_SCRIPT,
      inputs: { repository: z.string(), commit: z.string() },
      env: ({ inputs }) => ({
        GLYPH: token,
        SCRIPT: path ?? `truthlock/scripts/${token}.py`,
        REQUIREMENTS: requirements ?? 'requirements.txt',
        GITHUB_REPOSITORY: inputs.repository,
        GITHUB_SHA: inputs.commit,
        ...site.env,
        ...env,
      }),
    });
  const problems = [
    ...pathProblems('path', path, 'a file inside the repository'),
    ...pathProblems('requirements', requirements, 'a file inside the repository'),
  ];
  return { token, approval, forks, report, problems, create };
}
