import { globToRegExp, isLiteral } from '../../../../constructs/delivery/promotion/glob.js';
import {
  type Mapping,
  type MappingTarget,
  parseMappings,
  WELL_KNOWN_VARIABLES,
} from '../../../../constructs/delivery/promotion/mappings.js';
import type { MappingsEdit } from '../../../../constructs/delivery/promotion/rules.js';
import type { Variables } from '../../../../constructs/delivery/promotion/template.js';
import { didYouMean } from '../../../../constructs/text/nearest.js';
import type { Changes } from '../changes.js';
import type { EditContext } from './context.js';
import { editByRegex, namedGroups } from './regex.js';

export function holds({ variable, regex }: Mapping['conditions'][number], variables: Variables): boolean {
  const value = variables[variable];
  return value !== undefined && (!regex || regex.matches(value).length > 0);
}

export function filesOf(changes: Changes, glob: string, suffix?: string): string[] {
  if (isLiteral(glob)) return changes.kind(glob) === 'file' ? [glob] : [];
  const pattern = globToRegExp(glob);
  return changes.list().filter((path) => pattern.test(path) && !(suffix && path.endsWith(suffix)));
}

/** Both surprises belong to the language, so they stay, but not in silence. */
function warnOfLooseMatches({ conditions, targets }: Mapping, { changes, variables, warn }: EditContext): void {
  for (const { variable, regex } of conditions) {
    const start = regex?.matches(variables[variable] ?? '')[0]?.[0][0];
    if (start && /^\w.*\.\*$/.test(regex.source)) {
      warn(
        `${variable}==${regex.source} matches in the middle of "${variables[variable]}". If unwanted, start it with ^.`,
      );
    }
  }
  for (const { glob } of targets.filter((target) => /^\*\*\w/.test(target.glob))) {
    const strict = globToRegExp(`{,**/}${glob.slice(2)}`);
    const odd = filesOf(changes, glob).find((path) => !strict.test(path));
    if (odd) warn(`${glob} also matches ${odd}. If unwanted, write {,**/}${glob.slice(2)}.`);
  }
}

/** Applies the mappings whose conditions hold. True if any regex matched, even where the value was there already. */
export function editByMappings(edit: MappingsEdit, context: EditContext): boolean {
  const { changes, variables, problems, warn } = context;
  const suffix = edit.updatedFileSuffix ?? '';
  const results = new Map<string, string>();

  const valueOf = (name: string): { text: string; isVersion: boolean } => {
    const text = variables[name];
    if (text === undefined) throw new Error(`the group "${name}" matches, but that variable is not set.`);
    if (/\p{Cc}/u.test(text)) throw new Error(`${name} holds a line break or control character.`);
    return { text, isVersion: WELL_KNOWN_VARIABLES.some((known) => known === name) };
  };

  const apply = ({ glob, regexes, named }: MappingTarget): void => {
    const files = filesOf(changes, glob, suffix);
    if (files.length === 0 && isLiteral(glob))
      throw new Error(`there is no such file.${didYouMean(glob, changes.list())}`);
    if (files.length === 0) return warn(`${glob} matches no file.`);
    const unmatched = new Set(regexes.keys());
    const problemsBefore = problems.lines.length;
    for (const path of files) {
      problems.attempt(path, () => {
        let text = results.get(path) ?? changes.read(path);
        if (text.includes('\0')) return;
        for (const [name, regex] of regexes) {
          const edited = editByRegex(text, path, regex, namedGroups(regex, valueOf), warn);
          if (edited === undefined) continue;
          unmatched.delete(name);
          results.set(path, (text = edited));
        }
      });
    }
    if (problems.lines.length > problemsBefore) return;
    if (!named && unmatched.size === regexes.size) warn(`no regex matches anything in ${glob}.`);
    for (const name of named ? unmatched : []) {
      const hasGroups = regexes.get(name)?.groupNames.length;
      warn(hasGroups ? `${name} matches nothing in ${glob}.` : `${name} changes nothing. Add a group: (?<variable>…).`);
    }
  };

  const active = parseMappings(edit).filter(({ conditions }) => conditions.some((one) => holds(one, variables)));
  if (active.length === 0) warn('the condition of no mapping holds.');
  for (const mapping of active) {
    warnOfLooseMatches(mapping, context);
    for (const target of mapping.targets) problems.attempt(target.glob, () => apply(target));
  }
  for (const [path, text] of results) problems.attempt(path, () => changes.set(path, text, path + suffix));
  return results.size > 0;
}
