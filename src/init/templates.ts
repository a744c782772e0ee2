import { readFileSync } from 'node:fs';

type Literal = string | boolean | readonly string[];

/** Valid both as TypeScript and as YAML. */
function literal(value: Literal): string {
  if (typeof value === 'object') return `[${value.map(literal).join(', ')}]`;
  return typeof value === 'string' && /^[\p{L}\p{N} ./_-]*$/u.test(value) ? `'${value}'` : JSON.stringify(value);
}

/** A line of a template is written once for each value of its `%name%`, so not at all if there is none. */
export function render(
  template: string,
  values: Readonly<Record<string, readonly (Literal | undefined)[]>> = {},
): string {
  const text = readFileSync(new URL(`./template/${template}.tmpl`, import.meta.url), 'utf8').replaceAll('\r\n', '\n');
  return text.replace(/^(.*)%(\w+)%(.*\n)/gm, (_line, before: string, name: string, after: string) =>
    (values[name] ?? []).map((value) => (value === undefined ? '' : before + literal(value) + after)).join(''),
  );
}
