import { InputError } from '../../text/input-error.js';
import { didYouMean } from '../../text/nearest.js';
import { globToRegExp } from './glob.js';
import { pathProblem } from './names.js';
import { Problems } from './problems.js';
import { compileRegex, patternText, type Regex } from './regex.js';
import type { MappingsEdit } from './rules.js';

export const WELL_KNOWN_VARIABLES = ['docker_image_tag', 'git_tag', 'git_branch'] as const;

export interface Mapping {
  /** One must hold. Without a regex, the variable only has to be set. */
  readonly conditions: readonly { readonly variable: string; readonly regex?: Regex }[];
  readonly targets: readonly MappingTarget[];
}

export interface MappingTarget {
  readonly glob: string;
  readonly regexes: ReadonlyMap<string, Regex>;
  /** False for `*`, which stands for whatever regexes the environment holds. */
  readonly named: boolean;
}

const pieces = (text: string, separator: string): string[] => text.split(separator).map((piece) => piece.trim());

function cut(text: string, separator: string): [string, string?] {
  const at = text.indexOf(separator);
  return at < 0 ? [text.trim()] : [text.slice(0, at).trim(), text.slice(at + separator.length).trim()];
}

/** Slashes around a whole pattern are PHP's delimiters. */
const undelimited = (source: string): string => /^\/(.*[^\\])\/$/s.exec(source)?.[1] ?? source;

/** Parses the mappings and resolves each name in them. Throws with every mistake. */
export function parseMappings({ mappings, regexes, variables = {} }: MappingsEdit): Mapping[] {
  const problems = new Problems();
  const known = [...WELL_KNOWN_VARIABLES, '__always__', '__true__', 'commit_message', ...Object.keys(variables)];
  const unknown = (name: string): string => `there is no variable "${name}".${didYouMean(name, known)}`;

  const condition = (text: string): Mapping['conditions'][number] => {
    const [variable, pattern] = cut(text, '==');
    if (/\sOR\s+\w+\s*(==|$)/.test(text)) throw new InputError(`"${text}" has a bare OR. Write {OR}.`);
    if (!known.includes(variable)) throw new InputError(unknown(variable));
    return { variable, regex: pattern ? compileRegex(pattern) : undefined };
  };

  const regex = (name: string): [string, Regex] => {
    const pattern = Object.hasOwn(regexes, name) ? regexes[name] : undefined;
    if (!pattern) throw new InputError(`there is no regex "${name}".${didYouMean(name, Object.keys(regexes))}`);
    const compiled = compileRegex(undelimited(patternText(pattern)));
    const stray = compiled.groupNames.find((group) => !known.includes(group));
    if (stray) throw new InputError(`${name} has the group "${stray}", but ${unknown(stray)}`);
    return [name, compiled];
  };

  const target = (text: string): MappingTarget => {
    const [written, list = '*'] = cut(text, '=');
    const glob = written.replace(/^(\.\/)+/, '');
    const problem = pathProblem(glob);
    if (problem) throw new InputError(problem);
    globToRegExp(glob);
    const named = !pieces(list, '&').includes('*');
    const names = named ? pieces(list, '&') : Object.keys(regexes).toSorted();
    return { glob, named, regexes: new Map(names.map(regex)) };
  };

  const texts = pieces(mappings, '{NEXT_MAPPING}').filter(Boolean);
  if (texts.length === 0) problems.add('mappings', 'they are empty.');
  const parsed = texts.map((text, index): Mapping => {
    const where = `mapping ${index + 1}`;
    const [left = '', right = '**', ...surplus] = pieces(text, '{THEN_UPDATE_FILES}');
    // A mistyped operator would become part of a regex, and no right side means every file.
    const stray =
      /(?<!\\[pP])\{(?!OR\})[A-Za-z_ ]{2,}\}|THEN_UPDATE_FILES/.exec(left) ?? /\{(OR|[A-Z]+_[A-Z_]+)\}/.exec(right);
    if (stray || surplus.length > 0) {
      const form = 'a==x {OR} b==y {THEN_UPDATE_FILES} glob=regex {AND} glob=regex {NEXT_MAPPING} …';
      problems.add(
        where,
        `${stray?.[0] ?? 'a second {THEN_UPDATE_FILES}'} does not belong there. The form is: ${form}`,
      );
      return { conditions: [], targets: [] };
    }
    return {
      conditions: pieces(left, '{OR}').flatMap((piece) => problems.attempt(where, () => condition(piece)) ?? []),
      targets: pieces(right, '{AND}').flatMap((piece) => problems.attempt(where, () => target(piece)) ?? []),
    };
  });
  problems.throwAny();
  return parsed;
}
