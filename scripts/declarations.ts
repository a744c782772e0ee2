// Follows names through the .d.ts files that tsc wrote. There every statement starts in the first column, so the
// text can be cut into statements without a parser.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** A name as a module exports it. `*` is the whole module. */
interface Link {
  readonly from: string;
  readonly name: string;
}

interface Module {
  readonly declared: Map<string, string[]>;
  readonly imported: Map<string, Link>;
  readonly exported: Map<string, Link | string>;
  readonly stars: string[];
}

export interface Declaration {
  /** A file, or the name of another package. */
  readonly file: string;
  readonly name: string;
  /** Without comments, and without private and internal members. Empty for another package's, and for a whole module. */
  readonly text: string;
}

const DECLARATION =
  /^(export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const|let|enum|namespace) ([\w$]+)/;
const LINKS = /^(import|export) (?:type )?(?:\{([^}]*)\}|\* as (\w+)|(\w+|\*))(?: from ['"](.*)['"])?;/;
const INLINE_IMPORT = /import\(['"]([^'"]+)['"]\)\.([\w$]+)/g;
const INTERNAL_MEMBER = /^( +)\/\*\*(?:(?!\*\/)[^])*@internal[^]*?\*\/\n\1.*\n(?:\1[ })\]].*\n)*/gm;
const STRING = /'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"/g;

const target = (file: string, specifier: string): string =>
  specifier.startsWith('.') ? resolve(dirname(file), specifier.replace(/\.js$/, '.d.ts')) : specifier;

function parse(file: string): Module {
  const module: Module = { declared: new Map(), imported: new Map(), exported: new Map(), stars: [] };
  const code = readFileSync(file, 'utf8')
    .replace(INTERNAL_MEMBER, '')
    .replace(/^ *\/\*\*[^]*?\*\/\s*?\n/gm, '')
    .replace(/^ *(private (?!constructor)|#private).*\n/gm, '');
  for (const statement of code.split(/\n(?=[a-z])/)) {
    const [, isExported, name] = DECLARATION.exec(statement) ?? [];
    const [, keyword, list, namespace, single, specifier] = LINKS.exec(statement) ?? [];
    const from = specifier && target(file, specifier);
    if (name) {
      module.declared.set(name, [
        ...(module.declared.get(name) ?? []),
        statement.trim().replace(/^(export )?(declare )?/, ''),
      ]);
      if (isExported) module.exported.set(name, name);
    } else if (single === '*' && from) module.stars.push(from);
    else if (keyword) {
      const items = list?.split(',') ?? [namespace ? `* as ${namespace}` : `default as ${single}`];
      for (const item of items.map((each) => each.trim().replace(/^type /, '')).filter(Boolean)) {
        const [theirs = '', ours = theirs] = item.split(' as ');
        if (keyword === 'export') module.exported.set(ours, from ? { from, name: theirs } : theirs);
        else if (from) module.imported.set(ours, { from, name: theirs });
      }
    }
  }
  return module;
}

const modules = new Map<string, Module>();
function moduleAt(file: string): Module {
  const module = modules.get(file) ?? parse(file);
  modules.set(file, module);
  return module;
}

function local(file: string, name: string): Declaration | undefined {
  const { declared, imported } = moduleAt(file);
  const [texts, link] = [declared.get(name), imported.get(name)];
  return texts ? { file, name, text: texts.join('\n') } : link && follow(link);
}

function follow({ from, name }: Link): Declaration | undefined {
  if (name === '*' || !from.endsWith('.d.ts')) return { file: from, name, text: '' };
  const { exported, stars } = moduleAt(from);
  const found = exported.get(name);
  if (found) return typeof found === 'string' ? local(from, found) : follow(found);
  return stars.map((star) => follow({ from: star, name })).find(Boolean);
}

/** What an entry point exports, by the name that users import. */
export function exportsOf(file: string): Map<string, Declaration> {
  const { exported, stars } = moduleAt(file);
  const own = [...exported.keys()].map((name): [string, Declaration] => {
    const declaration = follow({ from: file, name });
    if (!declaration) throw new Error(`${file} exports ${name}, whose declaration was not found.`);
    return [name, declaration];
  });
  return new Map([...stars.flatMap((star) => [...exportsOf(star)]), ...own]);
}

/** The declarations that this one mentions. */
export function mentionedBy({ file, text }: Declaration): Declaration[] {
  const inline = [...text.matchAll(INLINE_IMPORT)].map(([, from = '', name = '']) =>
    follow({ from: target(file, from), name }),
  );
  // A word before a colon or a parenthesis names a member or a parameter.
  const names = new Set(text.replace(STRING, '').match(/(?<![\w$]|[^.]\.)[\w$]+(?![\w$]|\??[:(])/g));
  return [...inline, ...[...names].map((name) => local(file, name))].filter((each) => each !== undefined);
}

/** As it reads without the files that it happens to be in. */
export const withoutPaths = ({ text }: Declaration): string => text.replace(INLINE_IMPORT, '$2');
