import { existsSync } from 'node:fs';
import { decide } from '../../../constructs/policy/decision.js';
import { STATE_DIR } from '../../../constructs/policy/hub-config.js';
import { isPermitted, isRepository } from '../../../constructs/policy/repository.js';
import { glyphsIn } from '../../../constructs/policy/token.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { GitHub } from '../../github/index.js';
import * as env from './environment.js';
import { FAN_OUT_FILE } from './plan.js';
import { readPolicy } from './policy.js';

function readPayload(): { glyphs_csv: string; rekor: boolean; from: string } {
  try {
    const { glyphs_csv, rekor, from } = JSON.parse(env.base64('PAYLOAD_BASE64')) as Record<string, unknown>;
    if (typeof glyphs_csv === 'string' && typeof from === 'string') return { glyphs_csv, rekor: rekor !== false, from };
  } catch {
    // Reported below.
  }
  throw new InputError('PAYLOAD_BASE64 is not the base64 of a JSON object with "glyphs_csv" and "from".');
}

/** Forwards glyphs to each target in turn, within GitHub's rate limits. One that fails stops no other. */
export async function dispatch(): Promise<void> {
  const payload = readPayload();
  const [repository = ''] = payload.from.split('@');
  // A dead letter can be resubmitted by hand, and after the policy has changed.
  const { config, allowlist } = readPolicy(repository);
  const targets = env.optional('TARGETS') === '' ? config.targets : env.csv(env.optional('TARGETS'));
  const requested = glyphsIn(payload.glyphs_csv);
  const { forwarded } = decide(config, allowlist, { requested, targets, trusted: true, relayed: false });
  if (forwarded.length === 0) throw new Error(`${repository} may forward none of ${requested.join(', ')}.`);

  const github = GitHub.fromEnv();
  const body = { ...payload, glyphs_csv: forwarded.join(','), delivery: env.optional('DELIVERY') };
  const failures: string[] = [];
  for (const target of targets) {
    try {
      if (!isRepository(target)) throw new Error('mesh_targets held something other than owner/name.');
      if (!isPermitted(target, config.permitted)) throw new Error('the Mesh does not permit this target.');
      await github.dispatch(target, config.eventType, body);
      console.log(`OK ${target}`);
    } catch (error) {
      failures.push(`Failed ${JSON.stringify(target)}: ${messageOf(error)}`);
    }
  }
  const report = [`OK: ${targets.length - failures.length}, Failed: ${failures.length}`, ...failures].join('\n');
  if (existsSync(STATE_DIR)) env.writeCreating(FAN_OUT_FILE, report);
  if (failures.length > 0) throw new Error(report);
  console.log(report);
}
