import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { glyphTask, STEP_SUMMARY } from '../../../constructs/policy/hub-config.js';
import { glyphSlug } from '../../../constructs/policy/token.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import { exists, filesBelow, readStart } from './checkout-files.js';
import * as env from './environment.js';
import { commitResults, rescue } from './keep.js';
import { COMMIT_FILE, FAN_OUT_FILE, type Plan, PLAN_FILE } from './plan.js';
import { type GlyphOutcome, summaryPage } from './summary-page.js';

const SUMMARY = 'ΔSUMMARY.md';
const NOTE_BYTES = 2000;
const NO_CHECKOUT = 'it ended before its checkout: it was not approved, or was stopped, or got no pod';

/** The display names of the failed nodes, from Argo's `workflow.failures`, which may be quoted a second time. */
const failedTasks = (failures: string): string[] =>
  [...failures.matchAll(/[{,](\\?)"displayName\1":\1"([\w-]+)\1"/g)].map(([, , name = '']) => name);

function outcomes(plan: Plan, status: string): GlyphOutcome[] {
  const failed = failedTasks(env.base64('FAILURES_BASE64'));
  const shown = env.csv(env.optional('GLYPHWORK_SHOWN'));
  return plan.decision.allowed.map((token) => {
    const dir = glyphSlug(token);
    const skipped = plan.skipped[token];
    if (skipped !== undefined) return { token, result: 'Skipped', notes: skipped };
    const notes = readStart(join(dir, STEP_SUMMARY), NOTE_BYTES);
    if (failed.includes(glyphTask(token))) return { token, result: 'Failed', notes: exists(dir) ? notes : NO_CHECKOUT };
    if (shown.includes(glyphTask(token))) return { token, result: 'Not run', notes: 'glyphwork dev only showed it' };
    return { token, result: status === 'Succeeded' || exists(dir) ? 'Succeeded' : 'Not run', notes };
  });
}

/** The exit step: writes `ΔSUMMARY.md`, and keeps it with each glyph's outputs. */
export async function summary(): Promise<void> {
  const [name, status] = [env.required('RUN_NAME'), env.required('RUN_STATUS')];
  const plan = JSON.parse(readStart(PLAN_FILE, 1 << 20) || 'null') as Plan | null;
  const facts = {
    name,
    status,
    plan: plan ?? undefined,
    commit: readStart(COMMIT_FILE, 64),
    glyphs: plan ? outcomes(plan, status) : [],
    fanOut: readStart(FAN_OUT_FILE, NOTE_BYTES),
  };
  const write = (results: string, finalStatus = status): string => {
    const page = summaryPage({ ...facts, status: finalStatus, results });
    writeFileSync(SUMMARY, page);
    env.output('OUTPUT_SUMMARY', page);
    return page;
  };
  const filesIn = (...names: string[]): string[] =>
    filesBelow((plan?.run ?? []).flatMap((token) => names.map((each) => join(glyphSlug(token), env.required(each)))));
  const files = filesIn('OUTPUT_DIR', 'LEDGER_DIR');
  const [branch, staging] = [env.optional('RESULTS_BRANCH'), env.optional('RESULTS_DIR')];
  env.output('OUTPUT_RESCUED', '');

  if (!plan || files.length === 0) return console.log(write('no outputs'));
  if (staging !== '') {
    for (const file of files) cpSync(file, join(staging, file));
    return console.log(write('Argo artifacts of the exit step, one for each glyph'));
  }
  if (branch === '') return console.log(write('not kept: an untrusted run cannot write them anywhere'));

  const folder = `runs/${env.required('RUN_CREATED').slice(0, 10)}/${name}`;
  const page = write(`${folder} on the branch ${branch}`);
  try {
    await commitResults({ repository: plan.repository, branch, folder, files: [SUMMARY, ...files] });
    console.log(page);
  } catch (error) {
    // The scrolls are in the commit. The seals and proofs exist nowhere else.
    const scrolls = new Set(filesIn('LEDGER_DIR'));
    const complete = rescue(files);
    const archive = complete ?? rescue(files.filter((file) => !scrolls.has(file)));
    env.output('OUTPUT_RESCUED', archive ?? '');
    const saved = `${complete ? 'They' : 'All but the scrolls'} are in the output "rescued", as a base64 .tar.gz.`;
    const where = archive ? saved : 'They are too large to rescue.';
    console.log(write(`not kept on the branch ${branch}. ${where}\n${messageOf(error)}`, 'Failed'));
    throw error;
  }
}
