import { Chart } from 'cdk8s';
import type { Construct } from 'constructs';
import type { k8s } from '../api/index.js';
import { beforeSynth } from '../core/hook.js';
import { settingOf } from '../core/settings.js';
import { packagePath } from '../text/package-path.js';
import { shipCode, STEP_IMAGE, STEPS_FOLDER } from './bundled-step.js';
import { Mount } from './mounts.js';
import { sharedIn } from './shared.js';

/** What a pod needs to run a bundled program. The name of a step goes after `command`. */
export interface BundledProgram {
  readonly image: string;
  readonly command: readonly string[];
  readonly volumes: readonly k8s.Volume[];
  readonly volumeMounts: readonly k8s.VolumeMount[];
}

/** Ships one of glyphwork's programs for a pod outside any Workflow. Call the result at synth. */
export function bundledProgram(scope: Construct, program: string): () => BundledProgram {
  const chart = Chart.of(scope);
  const folder = `${STEPS_FOLDER}/${program}`;
  const command = ['node', `${folder}/main.mjs`];
  let parts: BundledProgram = { image: STEP_IMAGE, command, volumes: [], volumeMounts: [] };
  beforeSynth(scope, () => {
    const image = settingOf(scope, 'stepImage');
    if (image) return void (parts = { image, command, volumes: [], volumeMounts: [] });
    const code = sharedIn(chart, chart.namespace, `code-${program}`, (owner, namespace) =>
      shipCode(owner, namespace, program, packagePath(`lib/steps/${program}`)),
    );
    const { volume, options } = Mount.configMap(...code);
    const volumeMounts = [{ name: 'code', mountPath: folder, ...options }];
    parts = { image: STEP_IMAGE, command, volumes: [{ name: 'code', ...volume }], volumeMounts };
  });
  return () => parts;
}
