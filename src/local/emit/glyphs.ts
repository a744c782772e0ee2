import { parseGlyph, sortedSet } from '../../../constructs/policy/token.js';
import { InputError } from '../../../constructs/text/input-error.js';

const MARK = /[Δ∆δ]/;

/**
 * The glyphs that command-line arguments ask for. An argument is a token, a list of them, or words: `mesh deploy` is
 * `ΔMESH_DEPLOY`. Anything else is an error, so that a token is never changed into another one.
 */
export function glyphsFromArguments(words: readonly string[]): string[] {
  const items = words
    .flatMap((argument) => argument.split(/,|\s+(?=[Δ∆δ])/))
    .map((item) => item.trim())
    .filter(Boolean);
  const read = (item: string): string | undefined =>
    parseGlyph(MARK.test(item) ? item : `Δ${item.replaceAll(/[\s-]+/g, '_')}`);
  const problems = items.filter((item) => !read(item)).map((item) => JSON.stringify(item));
  if (problems.length > 0 || items.length === 0) {
    const subject = problems.join(', ') || 'an empty argument';
    throw new InputError(
      `${subject}: not a glyph. Write a token such as ΔSEAL_ALL, or its words in ASCII: "seal all".`,
    );
  }
  return sortedSet(items.flatMap((item) => read(item) ?? []));
}
