import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize, resolve, sep } from 'node:path';
import { Allowlist, type HubSettings, hubSettingsFromEnv } from '../../constructs/policy/index.js';
import { isRepository } from '../../constructs/policy/repository.js';
import { InputError } from '../../constructs/text/input-error.js';
import { Git } from '../git/index.js';
import { readActionsEnv } from './actions-env.js';

/** The glyphs that the template sets up. */
const BUILT_IN = ['ΔSCAN_LAUNCH', 'ΔSEAL_ALL', 'ΔPIN_IPFS', 'Δ135_RUN'];
const EXAMPLE_REPOSITORY = 'acme/ledger';

export interface HubSource {
  /** A GitHub Actions workflow to take the settings from. @default - none */
  readonly fromActions?: string;
  /** @default - `origin` of the checkout that holds that workflow, else acme/ledger */
  readonly repository?: string;
  /** @default - MESH_EVENT_TYPE of that workflow, else glyph */
  readonly eventType?: string;
}

/** What a new project's hub will be. */
export interface HubPlan {
  readonly settings: HubSettings;
  /** The glyphs that run a script of the repository. */
  readonly scripts: readonly string[];
  /** The content of the allowlist file. */
  readonly allowlist: Buffer | string;
  /** A glyph for the project's test to ask for. */
  readonly sample: { readonly glyph: string; readonly isAllowed: boolean };
  readonly notes: readonly string[];
}

async function originOf(dir: string): Promise<string | undefined> {
  const { stdout } = await new Git(dir).attempt(['config', '--get', 'remote.origin.url']);
  const name = /^(?:\w+:\/\/[^/]+\/|[^/]+:)([^/]+\/[^/]+?)(?:\.git)?\/?$/.exec(stdout.trim())?.[1];
  return name && isRepository(name) ? name : undefined;
}

/** Reads only what is given. The variables of this shell say nothing about the new hub. */
export async function settingsOf({
  fromActions,
  repository,
  eventType,
}: HubSource): Promise<Pick<HubPlan, 'settings' | 'notes'>> {
  const { env, notes } = fromActions === undefined ? { env: {}, notes: [] } : readActionsEnv(fromActions);
  const origin = fromActions && (await originOf(dirname(resolve(fromActions))));
  const flags = {
    ...(repository && { GITHUB_REPOSITORY: repository }),
    ...(eventType && { MESH_EVENT_TYPE: eventType }),
  };
  return { settings: hubSettingsFromEnv({ repository: origin || EXAMPLE_REPOSITORY }, { ...env, ...flags }), notes };
}

/** The allowlist of the Actions hub, which is in the root of its repository. */
function existingAllowlist(workflow: string, file: string): string | undefined {
  const folder = dirname(resolve(workflow));
  const path = join(basename(folder) === 'workflows' ? resolve(folder, '../..') : folder, file);
  return existsSync(path) ? path : undefined;
}

export async function planHub(dir: string, source: HubSource): Promise<HubPlan> {
  const { settings, notes: carried } = await settingsOf(source);
  const notes = [...carried];
  const { allowlistFile, triggerTokens, fanoutGlyphs } = settings;
  if (isAbsolute(allowlistFile) || normalize(allowlistFile).split(sep)[0] === '..') {
    throw new InputError(`ALLOWLIST_FILE is "${allowlistFile}", which is outside the repository.`);
  }
  if (settings.repository === EXAMPLE_REPOSITORY)
    notes.push(`The repository is ${EXAMPLE_REPOSITORY}. Put yours in app.ts.`);

  const here = join(dir, allowlistFile);
  const existing = existsSync(here) ? here : source.fromActions && existingAllowlist(source.fromActions, allowlistFile);
  const list = existing ? Allowlist.fromFile(existing) : undefined;
  const known = triggerTokens ?? [...new Set([...BUILT_IN, ...(list?.glyphs ?? []), ...(fanoutGlyphs ?? [])])];
  const scripts = known.filter((token) => !BUILT_IN.includes(token));
  if (scripts.length > 0) notes.push(`These run truthlock/scripts/<glyph>.py: ${scripts.join(', ')}.`);
  notes.push(...(list?.problems([...new Set([...BUILT_IN, ...known])]) ?? []));
  const idle = fanoutGlyphs?.filter((token) => !known.includes(token)) ?? [];
  if (idle.length > 0) notes.push(`Left out of FANOUT_GLYPHS, as they are not TRIGGER_TOKENS: ${idle.join(', ')}.`);

  // A hub that is being moved must not come to allow more than it did.
  const isMoved = source.fromActions !== undefined;
  if (isMoved && !existing) notes.push(`No ${allowlistFile} was found, so the new one allows nothing yet.`);
  const entries = BUILT_IN.map((token) => `  - ${token}\n`).join('');
  const fresh = `# The glyphs that this repository may run.\nallowed:${isMoved ? ' []\n' : `\n${entries}`}`;
  const listed = list?.glyphs ?? (isMoved ? [] : BUILT_IN);
  const glyph = known.find((token) => listed.includes(token)) ?? known[0] ?? '';
  return {
    sample: { glyph, isAllowed: !settings.strict || listed.includes(glyph) },
    settings: { ...settings, fanoutGlyphs: fanoutGlyphs?.filter((token) => known.includes(token)) },
    scripts,
    allowlist: existing ? readFileSync(existing) : fresh,
    notes,
  };
}
