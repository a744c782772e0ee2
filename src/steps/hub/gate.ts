import { decide } from '../../../constructs/policy/decision.js';
import { distinctRepositories, isRepository } from '../../../constructs/policy/repository.js';
import { glyphsIn } from '../../../constructs/policy/token.js';
import * as env from './environment.js';
import { type Plan, PLAN_FILE } from './plan.js';
import { readPolicy } from './policy.js';

function makePlan(targets: readonly string[]): Plan {
  const repository = env.repository();
  const { config, allowlist } = readPolicy(repository);
  const request = {
    requested: glyphsIn(env.optional('GLYPHS')),
    trusted: env.flag('TRUSTED'),
    relayed: env.flag('RELAYED'),
    targets,
  };
  const decision = decide(config, allowlist, request);

  const reason = (token: string): string | undefined => {
    if (decision.blocked) return 'another glyph was denied';
    if (!config.runnable.includes(token)) return 'this hub only forwards it';
    return request.trusted ? undefined : config.untrusted[token];
  };
  const skipped = decision.allowed.flatMap((token): [string, string][] => {
    const why = reason(token);
    return why === undefined ? [] : [[token, why]];
  });
  const denial = decision.blocked ? `${repository} may not run ${decision.denied.join(', ')}.` : undefined;
  return {
    repository,
    ref: env.base64('REF_BASE64'),
    trusted: request.trusted,
    rekor: env.flag('REKOR'),
    decision,
    run: decision.allowed.filter((token) => reason(token) === undefined),
    skipped: Object.fromEntries(skipped),
    targets: targets.length > 0 ? targets.filter(isRepository) : config.targets,
    malformed: targets.filter((name) => !isRepository(name)),
    byHand: env.optional('EVENT') === 'manual',
    refusal: allowlist ? denial : `${repository} has no policy.`,
  };
}

/** Applies the policy again, so that a Workflow made by hand, or before a change of policy, bypasses nothing. */
export async function gate(): Promise<void> {
  const targets = distinctRepositories(env.csv(env.base64('TARGETS_BASE64')));
  const plan = makePlan(targets);
  const { repository, ref, rekor, decision } = plan;
  env.writeCreating(PLAN_FILE, JSON.stringify(plan));
  for (const list of ['requested', 'unknown', 'allowed', 'denied'] as const) {
    console.log(`${list}: ${decision[list].join(', ') || 'none'}`);
  }
  for (const [token, why] of Object.entries(plan.skipped)) console.log(`${token} is skipped: ${why}`);

  const payload = { glyphs_csv: decision.forwarded.join(','), rekor, from: `${repository}@${ref}` };
  const encoded = Buffer.from(JSON.stringify(payload)).toString('base64');
  env.output('OUTPUT_RUN', JSON.stringify(plan.run));
  env.output('OUTPUT_DISPATCH', decision.forwardBy === 'step' ? encoded : '');
  // Empty stands for the Mesh's own, which may be too many for a parameter.
  env.output('OUTPUT_TARGETS', targets.map((name) => (isRepository(name) ? name : 'malformed')).join(','));
  if (plan.refusal !== undefined) throw new Error(plan.refusal);
}
