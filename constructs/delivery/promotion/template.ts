import { InputError } from '../../text/input-error.js';
import { didYouMean } from '../../text/nearest.js';

/** A name that is present without a value is known but not set. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** Every promotion knows these, whether or not they are set. */
export const TEMPLATE_VARIABLES = [
  'version',
  'image',
  'tag',
  'digest',
  'branch',
  'environments',
  'docker_image_tag',
  'git_tag',
  'git_branch',
  'commit_message',
  '__always__',
  '__true__',
];

const TOKEN = /(\{\{.*?\}\}|\{!!.*?!!\}|@(?:else)?if\s*\((?:[^()]|\([^()]*\))*\)|@else\b|@endif\b)/s;
const PRINT = /^\{(?:\{|!!)\s*\$(\w+)\s*(?:\}|!!)\}$/;
const CONDITION = /^@(else)?if\s*\(\s*(!?)\s*(?:(?:empty|isset)\(\s*\$(\w+)\s*\)|\$(\w+))\s*\)$/;

/** Renders the part of Blade that commit messages use. Values are never escaped, nor read as templates. */
export function renderTemplate(template: string, variables: Variables): string {
  const fail = (problem: string): never => {
    throw new InputError(`commit template: ${problem}`);
  };
  const valueOf = (name: string): string | undefined => (Object.hasOwn(variables, name) ? variables[name] : undefined);
  const open: { showing: boolean; taken: boolean }[] = [];
  let result = '';
  for (const [index, token] of template.split(TOKEN).entries()) {
    const showing = open.every((block) => block.showing);
    const [, printed] = PRINT.exec(token) ?? [];
    const [, chained, not, tested, bare] = CONDITION.exec(token) ?? [];
    const name = tested ?? bare;
    if (index % 2 === 0) {
      if (/\{\{|@if\s*\(/.test(token)) fail(`"${token.trim()}" is not closed.`);
      if (showing) result += token;
    } else if (printed) {
      if (!showing) continue;
      if (!Object.hasOwn(variables, printed)) {
        fail(`there is no variable $${printed}.${didYouMean(printed, Object.keys(variables))}`);
      }
      result += valueOf(printed) ?? '';
    } else if (name || token === '@else') {
      if (name && !chained) open.push({ showing: false, taken: false });
      const block = open.at(-1) ?? fail(`${token} has no @if.`);
      const value = name && valueOf(name);
      const holds = /isset\(/.test(token) ? value !== undefined : /empty\(/.test(token) ? !value : Boolean(value);
      block.showing = !block.taken && (!name || holds !== Boolean(not));
      block.taken ||= block.showing;
    } else if (token === '@endif') {
      if (!open.pop()) fail('@endif has no @if.');
    } else {
      fail(`${token} is not supported. Use {{ $name }}, @if(!empty($name)), @if(isset($name)), @else and @endif.`);
    }
  }
  return open.length > 0 ? fail('an @if has no @endif.') : result;
}
