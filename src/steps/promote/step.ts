import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { isSshUrl } from '../../../constructs/delivery/promotion/names.js';
import { readRules } from '../../../constructs/delivery/promotion/read-rules.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { exitOnSignals } from '../../git/index.js';
import { promote } from './promote.js';
import { outputsOf } from './result.js';

const decoded = (base64 = ''): string | undefined => Buffer.from(base64, 'base64').toString().trim() || undefined;

/** The pod of a `Promotion`. Each `--output NAME=FILE` saves one of the engine's outputs. */
export async function run(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { output: { type: 'string', multiple: true } } });
  const { PROMOTION_RULES, VERSION, BRANCH_BASE64, MESSAGE_BASE64, ENVIRONMENT, CHECKS_TIMEOUT } = process.env;
  if (!PROMOTION_RULES || !VERSION) throw new InputError('PROMOTION_RULES and VERSION must be set.');
  const rules = readRules(JSON.parse(PROMOTION_RULES), 'PROMOTION_RULES');
  // On a laptop, git and ssh would fall back on the user's own credentials.
  const needed = isSshUrl(rules.repository ?? '')
    ? ['DEPLOY_SSH_PRIVATE_KEY']
    : ['GH_TOKEN', 'GH_APP_KEY', 'DEPLOY_REPO_TOKEN'];
  if (!needed.some((name) => process.env[name]?.trim())) {
    throw new InputError(`there is no credential in ${needed.join(' or ')}. Is the Secret's key empty?`);
  }
  exitOnSignals();
  const release = { version: VERSION, branch: decoded(BRANCH_BASE64), message: decoded(MESSAGE_BASE64) };
  const result = await promote(rules, release, {
    only: ENVIRONMENT ? [ENVIRONMENT] : [],
    waiting: { timeoutMs: Number(CHECKS_TIMEOUT) * 1000 || undefined },
  });
  process.stdout.write(result.outcomes.map(({ diff }) => diff).join(''));
  const outputs = outputsOf(result);
  for (const [name = '', file = ''] of (values.output ?? []).map((text) => text.split(/=(.*)/s))) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, outputs[name] ?? '');
  }
  if (process.env.IF_NO_MATCH_FAIL && !result.matched) {
    console.error('nothing matched, so nothing was changed.');
    process.exitCode = 3;
  }
}
