import { Duration } from 'cdk8s';
import { z } from 'zod';
import { glyphTask } from '../policy/hub-config.js';
import { BundledStep } from '../workflows/bundled-step.js';
import { Semaphore } from '../workflows/controls.js';
import { WorkflowTemplate } from '../workflows/workflow-template.js';
import { exitSteps } from './exit-steps.js';
import type { GlyphTemplate } from './glyph-templates.js';
import type { HubSite } from './hub-site.js';
import type { Mesh } from './mesh.js';
import { POLICY_DIR, type PolicyStore } from './policy-store.js';

export const RUN_INPUTS = {
  repository: z.string().describe('owner/name'),
  glyphs: z.string().describe('The glyphs that were asked for, with commas between them'),
  sha: z.string().default('').describe('The commit. If it is empty, the ref decides'),
  'ref-base64': z.string().default('').describe('The ref. If it is empty too, the default branch'),
  trusted: z.boolean().default(false).describe('Whether the run may use secrets'),
  rekor: z.boolean().default(true),
  relayed: z.boolean().default(false).describe('Whether another hub forwarded the request'),
  'targets-base64': z.string().default('').describe('The mesh_targets of the request'),
  event: z.string().default('manual'),
  sender: z.string().default('unknown'),
  delivery: z.string().default(''),
};

export type RunTemplate = WorkflowTemplate<typeof RUN_INPUTS>;

function gateStep(site: HubSite, policy: PolicyStore) {
  const { repository, glyphs, trusted, rekor, relayed, event } = RUN_INPUTS;
  return new BundledStep(site.scope, 'gate', {
    program: 'hub',
    step: 'gate',
    inputs: { repository, glyphs, trusted, rekor, relayed, event, ref: z.string(), targets: z.string() },
    outputs: { run: z.array(z.string()), dispatch: z.string(), targets: z.string() },
    mounts: () => policy.mounts(),
    env: ({ inputs, outputs }) => ({
      POLICY_DIR,
      GITHUB_REPOSITORY: inputs.repository,
      GLYPHS: inputs.glyphs,
      TRUSTED: inputs.trusted,
      REKOR: inputs.rekor,
      RELAYED: inputs.relayed,
      EVENT: inputs.event,
      REF_BASE64: inputs.ref,
      TARGETS_BASE64: inputs.targets,
      OUTPUT_RUN: outputs.run.path,
      OUTPUT_DISPATCH: outputs.dispatch.path,
      OUTPUT_TARGETS: outputs.targets.path,
    }),
    timeout: Duration.minutes(15),
    retry: { limit: 2, on: 'error' },
  });
}

/** What each delivery runs: the gate, then the allowed glyphs side by side, then the summary. */
export function runTemplate(
  site: HubSite,
  policy: PolicyStore,
  glyphs: readonly GlyphTemplate[],
  mesh: () => Mesh | undefined,
): RunTemplate {
  const { maxConcurrentRuns = 10, podGC = 'OnWorkflowSuccess', imagePullSecrets } = site.props;
  const gate = gateStep(site, policy);
  const finish = exitSteps(site);
  return new WorkflowTemplate(site.scope, 'run', {
    name: site.name,
    inputs: RUN_INPUTS,
    workspace: site.workspace,
    semaphore: new Semaphore(site.scope, 'runs', { name: `${site.name}-runs`, limit: maxConcurrentRuns }),
    runLabels: site.labels('run'),
    ttl: site.ttl,
    podGC,
    imagePullSecrets,
    dag: (dag, inputs) => {
      const { repository, sha, sender, trusted, rekor, relayed, event, delivery } = inputs;
      const [ref, targets] = [inputs['ref-base64'], inputs['targets-base64']];
      const request = { repository, glyphs: inputs.glyphs, trusted, rekor, relayed, event, ref, targets };
      const { outputs } = dag.run(gate, request);
      // A fork's code could rewrite the gate's outputs with its pod's token, so trust is tested here again.
      for (const { token, template, untrusted } of glyphs) {
        const allowed = outputs.run.contains(token);
        const when = untrusted() === undefined ? allowed : trusted.and(allowed);
        const args = { repository, sha, 'ref-base64': ref, sender, trusted, rekor };
        dag.run(template, args, { name: glyphTask(token), when });
      }
      const dispatch = mesh()?.step;
      if (!dispatch) return;
      const args = { targets: outputs.targets, 'payload-base64': outputs.dispatch, delivery };
      dag.run(dispatch, args, { when: trusted.and(outputs.dispatch.notEquals('')) });
    },
    onExit: (dag, { trusted }, outcome) => finish(dag, trusted, outcome),
  });
}
