import { InputError } from '../text/input-error.js';
import { glyphProblem } from './glyph-problem.js';
import { repositoryProblem } from './repository.js';
import { glyphsIn, sortedSet } from './token.js';

/** The settings of a GitHub Actions hub, under the names of the props that take them. */
export interface HubSettings {
  /** `GITHUB_REPOSITORY` */
  readonly repository: string;
  /** `TRIGGER_TOKENS`. Unset means the hub's glyphs. */
  readonly triggerTokens?: readonly string[];
  /** `STRICT_GLYPHS` @default true */
  readonly strict: boolean;
  /** `STRICT_FAIL_ON_DENY` @default false */
  readonly failOnDeny: boolean;
  /** `ALLOWLIST_FILE` @default '.godkey-allowed-glyphs.yml' */
  readonly allowlistFile: string;
  /** `FANOUT_GLYPHS`. Unset means every known token, and empty means none. */
  readonly fanoutGlyphs?: readonly string[];
  /** `MESH_TARGETS` @default [] */
  readonly meshTargets: readonly string[];
  /** `MESH_EVENT_TYPE` @default 'glyph' */
  readonly meshEventType: string;
}

/** Reads a hub's settings from the environment. Throws one error that names every malformed setting. */
export function hubSettingsFromEnv(
  defaults: Partial<HubSettings> = {},
  env: Readonly<Record<string, string | undefined>> = process.env,
): HubSettings {
  const problems: string[] = [];
  const text = (name: string): string | undefined => env[name]?.trim() || undefined;

  function checked(name: string, value: string, problem: (value: string) => string | undefined): string {
    const found = problem(value);
    if (found !== undefined) problems.push(`${name}: ${found}`);
    return value;
  }

  function list(name: string, problem: (item: string) => string | undefined): string[] | undefined {
    const items = env[name]?.split(/[,\n]/).map((item) => item.trim());
    return items?.filter(Boolean).map((item) => checked(name, item, problem));
  }

  function glyphs(name: string): string[] | undefined {
    const items = list(name, (item) => glyphProblem(item));
    return items && glyphsIn(...items);
  }

  function flag(name: string): boolean | undefined {
    const value = text(name);
    if (value === undefined) return undefined;
    if (!/^(?:true|false)$/i.test(value)) problems.push(`${name}: ${JSON.stringify(value)} is neither true nor false.`);
    return value.toLowerCase() === 'true';
  }

  const repository = text('GITHUB_REPOSITORY') ?? defaults.repository ?? '';
  const triggerTokens = glyphs('TRIGGER_TOKENS');
  const settings: HubSettings = {
    repository: checked('GITHUB_REPOSITORY', repository, repositoryProblem),
    triggerTokens: triggerTokens?.length ? triggerTokens : defaults.triggerTokens,
    strict: flag('STRICT_GLYPHS') ?? defaults.strict ?? true,
    failOnDeny: flag('STRICT_FAIL_ON_DENY') ?? defaults.failOnDeny ?? false,
    allowlistFile: text('ALLOWLIST_FILE') ?? defaults.allowlistFile ?? '.godkey-allowed-glyphs.yml',
    fanoutGlyphs: glyphs('FANOUT_GLYPHS') ?? defaults.fanoutGlyphs,
    meshTargets: sortedSet(list('MESH_TARGETS', repositoryProblem) ?? defaults.meshTargets ?? []),
    meshEventType: text('MESH_EVENT_TYPE') ?? defaults.meshEventType ?? 'glyph',
  };
  if (problems.length > 0) throw new InputError(problems.join('\n'));
  return settings;
}
