import { readFileSync } from 'node:fs';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { decodeLossy } from '../text/decode.js';
import { InputError, messageOf } from '../text/input-error.js';
import { glyphProblem } from './glyph-problem.js';
import { parseGlyph, sortedSet } from './token.js';

/** An item of the list, or a fault in the file around it. */
type Entry = { readonly where: string } & ({ readonly text: string } | { readonly fault: string });

const SHAPE = 'The file holds one key, "allowed", with a list of glyphs; "allowed: []" allows none.';

function parseEntries(text: string, file: string): Entry[] {
  const lineCounter = new LineCounter();
  const source = text.replace(/\r\n?/g, '\n');
  const document = parseDocument(source, { lineCounter, prettyErrors: false, schema: 'failsafe' });
  const line = (offset: number): string => `${file}:${Math.max(1, lineCounter.linePos(offset).line)}`;
  const at = (node: unknown): string => line((isNode(node) ? node.range?.[0] : undefined) ?? 0);
  const written = (node: unknown): string =>
    isScalar(node) ? String(node.value) : isNode(node) && node.range ? source.slice(node.range[0], node.range[1]) : '';

  const [error] = document.errors;
  if (error) {
    const cause = error.code === 'MULTIPLE_DOCS' ? 'A second document starts here' : error.message;
    return [{ where: line(error.pos[0]), fault: `not valid as an allowlist: ${cause}. ${SHAPE}` }];
  }
  const root = document.contents;
  if (!isMap(root) || root.items.length === 0) return [{ where: at(root), fault: `"allowed" is missing. ${SHAPE}` }];

  return root.items.flatMap(({ key, value }): Entry[] => {
    if (written(key) !== 'allowed') {
      return [{ where: at(key), fault: `unknown key ${JSON.stringify(written(key))}. Did you mean "allowed"?` }];
    }
    if (isSeq(value)) return value.items.map((item) => ({ where: at(item), text: written(item) }));
    // What is left when every entry is commented out.
    if (['', '~', 'null'].includes(written(value))) return [];
    return [{ where: at(value), fault: `"allowed" must be a list, with each glyph on its own line after "- ".` }];
  });
}

/** The glyphs that one repository may run. */
export class Allowlist {
  /** Reads a `.godkey-allowed-glyphs.yml`. A missing file allows nothing. */
  static fromFile(path: string): Allowlist {
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return new Allowlist([], path);
      throw new InputError(`${path}: cannot be read (${messageOf(error)}).`);
    }
    // A stray byte is harmless in a comment, and in an entry it is reported as a mangled mark.
    return Allowlist.fromYaml(decodeLossy(bytes), path);
  }

  /** `file` is the name that errors give for the text. */
  static fromYaml(text: string, file = 'allowlist'): Allowlist {
    return new Allowlist(parseEntries(text, file));
  }

  static of(...glyphs: string[]): Allowlist {
    return new Allowlist(glyphs.map((text) => ({ where: 'allowlist', text })));
  }

  /** Normalised and sorted. Empty if any part of the list is malformed. */
  readonly glyphs: readonly string[];

  private constructor(
    private readonly entries: readonly Entry[],
    /** The path that was asked for, if no file was there. */
    readonly missingFile?: string,
  ) {
    const tokens = entries.map((entry) => ('text' in entry ? parseGlyph(entry.text) : undefined));
    this.glyphs = tokens.every((token) => token !== undefined) ? sortedSet(tokens) : [];
  }

  /** Everything that is wrong with the list for a hub that knows these glyphs, each with file and line. */
  problems(known: readonly string[]): string[] {
    return this.entries.flatMap((entry) => {
      const problem = 'fault' in entry ? entry.fault : glyphProblem(entry.text, known);
      return problem === undefined ? [] : [`${entry.where}: ${problem}`];
    });
  }
}
