import { Duration } from 'cdk8s';
import { z } from 'zod';
import { STATE_DIR } from '../policy/hub-config.js';
import { glyphSlug } from '../policy/token.js';
import { artifact } from '../workflows/artifacts.js';
import { BundledStep } from '../workflows/bundled-step.js';
import type { EnvValues } from '../workflows/container.js';
import type { DagBuilder } from '../workflows/dag-builder.js';
import { outputParameter, type Ports } from '../workflows/ports.js';
import { currentWorkflow, type Ref } from '../workflows/ref.js';
import type { RunOutcome } from '../workflows/workflow-template.js';
import { githubEnv } from './credentials.js';
import type { HubSite } from './hub-site.js';

const STAGING = `${STATE_DIR}/results`;

function summaryStep(site: HubSite, id: string, env: EnvValues, artifacts: Ports = {}) {
  return new BundledStep(site.scope, id, {
    program: 'hub',
    step: 'summary',
    inputs: { status: z.string(), failures: z.string() },
    outputs: {
      ...artifacts,
      summary: outputParameter(z.string().default(''), { globalName: 'summary' }),
      rescued: z.string().default(''),
    },
    env: ({ inputs, outputs }) => ({
      RUN_NAME: currentWorkflow.name,
      RUN_CREATED: currentWorkflow.createdAt,
      RUN_STATUS: inputs.status,
      FAILURES_BASE64: inputs.failures,
      LEDGER_DIR: site.ledgerDir,
      OUTPUT_DIR: site.outputDir,
      OUTPUT_SUMMARY: outputs.summary.path,
      OUTPUT_RESCUED: outputs.rescued.path,
      ...env,
    }),
    timeout: Duration.minutes(30),
    retry: { limit: 2, backoff: Duration.seconds(5) },
  });
}

/** The end of every run: `ΔSUMMARY.md`, and the glyphs' outputs put where they outlive the pods. */
export function exitSteps(site: HubSite): (dag: DagBuilder, trusted: Ref<boolean>, outcome: RunOutcome) => void {
  const { glyphs, github } = site.props;
  const slugs = glyphs.map(({ token }) => glyphSlug(token)).toSorted();
  const artifacts = slugs.map((slug) => [`glyph-${slug}`, artifact({ path: `${STAGING}/${slug}`, optional: true })]);
  const keeping =
    site.resultsBranch === undefined
      ? summaryStep(site, 'summary', { RESULTS_DIR: STAGING }, Object.fromEntries(artifacts))
      : summaryStep(site, 'summary', { RESULTS_BRANCH: site.resultsBranch, ...site.githubUrls, ...githubEnv(github) });
  // Both ways of keeping put credentials into the pod.
  const untrusted = summaryStep(site, 'summary-untrusted', {});
  return (dag, trusted, { status, failures }) => {
    dag.run(keeping, { status, failures }, { when: trusted });
    dag.run(untrusted, { status, failures }, { when: trusted.not() });
  };
}
