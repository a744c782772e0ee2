import { parseMappings, WELL_KNOWN_VARIABLES } from '../../../../constructs/delivery/promotion/mappings.js';
import { Problems } from '../../../../constructs/delivery/promotion/problems.js';
import type { MappingsEdit } from '../../../../constructs/delivery/promotion/rules.js';
import type { Variables } from '../../../../constructs/delivery/promotion/template.js';
import type { Env } from '../../../github/index.js';
import { Changes } from '../changes.js';
import { filesOf, holds } from '../edits/mappings.js';
import { unresolvedProblem } from '../release.js';

export interface MappingFlags {
  readonly mappings?: string;
  readonly dockerImageTagRegex?: string;
  readonly gitTagRegex?: string;
  readonly gitBranchRegex?: string;
  readonly registerCustomRegexes?: string;
  readonly registerCustomVariables?: string;
  readonly skipRegexesAutodetect?: boolean;
  readonly skipVariablesAutodetect?: boolean;
  readonly updatedFileSuffix?: string;
}

const namesIn = (list = ''): string[] => list.toLowerCase().match(/[^\s,]+/g) ?? [];

/** Gathers the regexes and variables that the environment and the flags declare. */
export function mappingsEdit(flags: MappingFlags, env: Env): MappingsEdit {
  const problems = new Problems();
  const names = Object.keys(env).toSorted();
  const regexes: Record<string, string> = {};
  const variables: Record<string, string> = {};

  for (const name of flags.skipRegexesAutodetect ? [] : names.filter((one) => /._REGEX$/i.test(one))) {
    if (env[name]) regexes[name.toLowerCase()] = env[name];
  }
  const given = [flags.dockerImageTagRegex, flags.gitTagRegex, flags.gitBranchRegex];
  for (const [index, variable] of WELL_KNOWN_VARIABLES.entries()) {
    const regex = given[index] || env[`${variable.toUpperCase()}_REGEX`];
    if (regex) regexes[`${variable}_regex`] = regex;
  }
  for (const name of namesIn(flags.registerCustomRegexes)) {
    const regex = env[name.toUpperCase()];
    if (regex) regexes[name] = regex;
    else problems.add(name.toUpperCase(), 'is registered as a regex, but not set.');
  }

  for (const name of flags.skipVariablesAutodetect ? [] : names.filter((one) => /._VAR$/i.test(one))) {
    variables[name.slice(0, -4).toLowerCase()] = env[name]?.trim() ?? '';
  }
  for (const name of namesIn(flags.registerCustomVariables)) {
    const value = env[name.toUpperCase()];
    if (value === undefined) problems.add(name.toUpperCase(), 'is registered as a variable, but not set.');
    variables[name] = value?.trim() ?? '';
  }

  const { mappings = '', updatedFileSuffix } = flags;
  if (/[/\\]/.test(updatedFileSuffix ?? '')) problems.add('--updated-file-suffix', 'it cannot hold a slash.');
  const edit = { mappings, regexes, variables, updatedFileSuffix };
  const targets = problems.attempt('', () => parseMappings(edit))?.flatMap((mapping) => mapping.targets) ?? [];
  const written = targets.flatMap((target) => [...target.regexes.values()].flatMap((regex) => regex.groupNames));
  for (const name of written) {
    const problem = unresolvedProblem(variables[name] ?? '');
    if (problem) problems.add(name, problem);
  }
  problems.throwAny();
  return edit;
}

/** What `--dump` shows. Globs are resolved only if there is a folder to look in. */
export function describeMappings(edit: MappingsEdit, given: Variables, directory: string | undefined) {
  const builtIn = [...WELL_KNOWN_VARIABLES, 'commit_message', '__always__', '__true__'].filter((name) => given[name]);
  const variables: Variables = { ...edit.variables, ...Object.fromEntries(builtIn.map((name) => [name, given[name]])) };
  const changes = directory === undefined ? undefined : new Changes(directory);
  const mappings = parseMappings(edit).map(({ conditions, targets }) => ({
    conditions: conditions.map((one) => ({
      variable: one.variable,
      regex: one.regex?.source,
      holds: holds(one, variables),
    })),
    targets: targets.map(({ glob, regexes }) => ({
      glob,
      regexes: [...regexes.keys()],
      files: changes && filesOf(changes, glob, edit.updatedFileSuffix),
    })),
  }));
  return { variables, regexes: edit.regexes, mappings };
}
