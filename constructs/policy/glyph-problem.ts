import { nearest } from '../text/nearest.js';
import { parseGlyph } from './token.js';

/** Why `text`, found in a list of glyphs, is not one of `known`; or nothing if it is. */
export function glyphProblem(text: string, known?: readonly string[]): string | undefined {
  const token = parseGlyph(text);
  if (token !== undefined && (known?.includes(token) ?? true)) return undefined;

  const [, start = '', rest = ''] = /^([^A-Za-z0-9_]*)(.*)$/s.exec(text.trim()) ?? [];
  const guess = token ?? `Δ${rest.toUpperCase()}`;
  const name = known ? nearest(parseGlyph(guess) ?? guess, known, Infinity) : parseGlyph(guess);
  const hint = name === undefined ? '' : ` Did you mean "${name}"?`;
  const quoted = JSON.stringify(text);
  if (token !== undefined) return `${quoted} is not a known glyph.${hint} Known: ${known?.join(', ') || 'none'}.`;
  if (/^[^Δ∆δ]*[?\u0080-\uffff][^Δ∆δ]*$/.test(start)) {
    return `${quoted} starts with a mark that an encoding has mangled.${hint} Type Δ again and save as UTF-8.`;
  }
  return `${quoted} is not a glyph, which is Δ followed by letters, digits and underscores.${hint}`;
}
