import { parseDocument } from 'yaml';
import { readText } from '../../constructs/text/decode.js';
import { InputError } from '../../constructs/text/input-error.js';
import { isRecord } from '../../constructs/text/record.js';

const SETTINGS = [
  'GITHUB_REPOSITORY',
  'TRIGGER_TOKENS',
  'STRICT_GLYPHS',
  'STRICT_FAIL_ON_DENY',
  'ALLOWLIST_FILE',
  'FANOUT_GLYPHS',
  'MESH_TARGETS',
  'MESH_EVENT_TYPE',
];

/** Settings of the steps, with their place in app.ts. Only their names are read, since a URL can hold a password. */
const STEP_SETTINGS: readonly (readonly [RegExp, string])[] = [
  [/^REKOR_/, '`rekor` of the Hub, or reports go to the public log, for good'],
  [/^IPFS_API_/, '`ipfs` of Glyph.pin and Glyph.run135'],
  [/^PINATA_/, '`pinata` of Glyph.pin and Glyph.run135'],
  [
    /^RESOLVER?_/,
    '`allow`, `deny`, `maxSize` and `resolveMissing` of Glyph.pin and Glyph.run135, or no scroll is held back',
  ],
  [/^GODKEY_IDENTITY$/, '`identity` of Glyph.run135'],
  [/^(LEDGER|OUTPUT)_DIR$/, '`ledgerDir` and `outputDir` of the Hub'],
  [/^GITHUB_(API|SERVER)_URL$/, '`github` of the Hub'],
];

export interface ActionsEnv {
  readonly env: Record<string, string>;
  /** What could not be carried over as it was. */
  readonly notes: string[];
}

const fieldsOf = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {});

function parseWorkflow(file: string): Record<string, unknown> {
  const document = parseDocument(readText(file).replace(/\r\n?/g, '\n'), { schema: 'failsafe', merge: true });
  const [error] = document.errors;
  if (error) throw new InputError(`${file}:${error.linePos?.[0].line ?? 1}: ${error.message.split(' at line ')[0]}.`);
  return fieldsOf(document.toJS());
}

/** A hub's settings, from every `env:` of a GitHub Actions workflow. No other value is read. */
export function readActionsEnv(file: string): ActionsEnv {
  const workflow = parseWorkflow(file);
  const jobs = Object.values(fieldsOf(workflow.jobs)).map(fieldsOf);
  const steps = jobs.flatMap((job) => (Array.isArray(job.steps) ? job.steps.map(fieldsOf) : []));
  const blocks = [workflow, ...jobs, ...steps].map(({ env }) => fieldsOf(env));
  if (!blocks.some((block) => SETTINGS.some((name) => name in block))) {
    throw new InputError(`${file}: no "env:" sets any of ${SETTINGS.join(', ')}. Is this the hub's workflow?`);
  }

  const result: ActionsEnv = { env: {}, notes: [] };
  const problems: string[] = [];
  for (const name of SETTINGS) {
    const written = blocks.flatMap((block) => (name in block ? [block[name] ?? ''] : []));
    const texts = written.filter((value) => typeof value === 'string').map((text) => text.trim());
    if (texts.length < written.length) problems.push(`${name} must be text; a list is written with commas.`);
    // `${{ inputs.x || 'value' }}` is known only on GitHub, but its fallback is what usually holds.
    const values = new Set(
      texts.flatMap((text) =>
        text.includes('${{') ? (/^\$\{\{[^}]*\|\|\s*'([^']*)'\s*\}\}$/.exec(text)?.[1] ?? []) : text,
      ),
    );
    if (values.size > 1)
      problems.push(`${name} is set to ${[...values].map((value) => `"${value}"`).join(' and to ')}. Keep one.`);
    const [value] = values;
    if (value !== undefined) result.env[name] = value;
    const expression = texts.find(
      (text) => text.includes('${{') && !/^\$\{\{\s*(env\.\w+|github\.repository)\s*\}\}$/.test(text),
    );
    if (expression) {
      const taken = value === undefined ? 'It has its default' : `It is now "${value}"`;
      result.notes.push(`${name} is ${expression}, which only GitHub can work out. ${taken}; see app.ts.`);
    }
  }
  if (problems.length > 0) throw new InputError(problems.map((problem) => `${file}: ${problem}`).join('\n'));
  const names = [...new Set(blocks.flatMap((block) => Object.keys(block)))];
  for (const [pattern, place] of STEP_SETTINGS) {
    const found = names.filter((name) => pattern.test(name));
    if (found.length > 0) result.notes.push(`Not carried over: ${found.join(', ')}. In app.ts, set ${place}.`);
  }
  return result;
}
