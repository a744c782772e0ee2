import { Duration } from 'cdk8s';
import { Construct } from 'constructs';
import { z } from 'zod';
import { glyphTask } from '../policy/hub-config.js';
import { glyphSlug } from '../policy/token.js';
import { BundledStep } from '../workflows/bundled-step.js';
import type { EnvValues } from '../workflows/container.js';
import type { Ports } from '../workflows/ports.js';
import type { Runnable } from '../workflows/runnable.js';
import { Approval } from '../workflows/suspend-steps.js';
import { WorkflowTemplate } from '../workflows/workflow-template.js';
import { ledgerStep } from './builtin/ledger.js';
import { githubEnv } from './credentials.js';
import type { GlyphContext, GlyphDefinition } from './glyph-definition.js';
import type { SignerProps } from './hub-props.js';
import type { HubSite } from './hub-site.js';

const SOURCE = { repository: z.string(), sha: z.string(), 'ref-base64': z.string() };
const GLYPH_INPUTS = { ...SOURCE, sender: z.string(), trusted: z.boolean(), rekor: z.boolean() };

export interface GlyphTemplate {
  readonly token: string;
  readonly template: WorkflowTemplate<typeof GLYPH_INPUTS>;
  /** Why an untrusted run skips it, or nothing if it runs there. Known at synth. */
  untrusted(): string | undefined;
}

function checkoutStep(site: HubSite, id: string, credentials: EnvValues) {
  return new BundledStep(site.scope, id, {
    program: 'hub',
    step: 'checkout',
    inputs: { ...SOURCE, directory: z.string() },
    outputs: { commit: z.string() },
    // It sees the whole workspace, where the run's checkouts agree on one commit.
    workspace: site.workspace,
    env: ({ inputs, outputs }) => ({
      GITHUB_REPOSITORY: inputs.repository,
      GITHUB_SHA: inputs.sha,
      REF_BASE64: inputs['ref-base64'],
      CHECKOUT_DIR: inputs.directory,
      OUTPUT_COMMIT: outputs.commit.path,
      ...site.githubUrls,
      ...credentials,
    }),
    timeout: Duration.minutes(15),
    retry: { limit: 2, backoff: Duration.seconds(2) },
  });
}

function rekorTemplate(site: HubSite, signer: SignerProps) {
  const scope = new Construct(site.scope, 'rekor');
  const inputs = { directory: z.string(), report: z.string() };
  const log = ledgerStep(scope, site, signer, {
    step: 'rekor',
    inputs,
    args: (step) => ['--if-exists', step.inputs.report],
    env: () => site.rekorEnv,
    overrides: {
      container: { volumeMounts: [{ name: site.workspace.name, subPath: '{{inputs.parameters.directory}}' }] },
    },
  });
  return new WorkflowTemplate(scope, 'Resource', {
    name: `${site.name}-rekor`,
    library: true,
    workspace: site.workspace,
    inputs,
    dag: (dag, args) => dag.run(log, args),
  });
}

function untrustedReason(glyph: GlyphDefinition, body: Runnable<Ports, unknown>): string | undefined {
  if (body.usesSecrets) return 'it needs secrets, which an untrusted run does not get';
  if (body.hasPermissions) return 'it has rights in the cluster, which an untrusted run does not get';
  return glyph.forks ? undefined : 'it does not opt in to untrusted code';
}

const byName = (body: Runnable<Ports, unknown>, context: GlyphContext): object =>
  Object.fromEntries(Object.entries(context).filter(([name]) => Object.hasOwn(body.inputs, name)));

/** One DAG for each glyph: approval, checkout, its own work, Rekor. None has an entry point, which would skip the gate. */
export function glyphTemplates(site: HubSite, glyphs: readonly GlyphDefinition[]): GlyphTemplate[] {
  const checkout = checkoutStep(site, 'checkout', githubEnv(site.props.github));
  const anonymousCheckout = checkoutStep(site, 'checkout-untrusted', {});
  const rekor = site.rekorSigner && glyphs.some(({ report }) => report) && rekorTemplate(site, site.rekorSigner);

  return glyphs.map((glyph) => {
    const { token, report } = glyph;
    const directory = glyphSlug(token);
    const scope = new Construct(site.scope, glyphTask(token));
    const body = glyph.create(scope, site);
    const untrusted = (): string | undefined => untrustedReason(glyph, body);
    const approval = glyph.approval && new Approval(scope, 'approval', { ...glyph.approval, inputs: SOURCE });

    const template = new WorkflowTemplate(scope, 'Resource', {
      name: `${site.name}-${glyphTask(token)}`,
      metadata: { annotations: { 'glyphwork.dev/glyph': token } },
      library: true,
      workspace: site.workspace.sub(directory),
      inputs: GLYPH_INPUTS,
      dag: (dag, { sha, ...inputs }) => {
        const { repository, trusted } = inputs;
        const source = { repository, sha, 'ref-base64': inputs['ref-base64'] };
        const after = approval && dag.run(approval, source).succeeded;
        const forks = untrusted() === undefined;
        const own = dag.run(checkout, { ...source, directory }, { after, when: forks ? trusted : undefined });
        const other = forks
          ? dag.run(anonymousCheckout, { ...source, directory }, { after, when: trusted.not() })
          : undefined;
        const commit = other ? own.outputs.commit.orElse(other.outputs.commit.orElse('')) : own.outputs.commit;

        const context = { ...inputs, commit };
        const args = { ...(glyph.args?.(context) ?? byName(body, context)) };
        const work = dag.run(body, args, { after: [own, other] });
        if (!rekor || !report) return;
        const file = { directory, report: `${site.outputDir}/${report}` };
        dag.run(rekor, file, { after: work, when: trusted.and(inputs.rekor) });
      },
    });
    return { token, template, untrusted };
  });
}
