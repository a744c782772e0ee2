import { createHash } from 'node:crypto';

/** The Greek capital, the increment sign that a Mac types, and the small letter are one mark. */
const TOKEN = /[Δ∆δ]([A-Za-z0-9_]+)/g;

/** Short spellings, and the token that each stands for. */
export const ALIASES: Readonly<Record<string, string>> = { Δ135: 'Δ135_RUN' };

function canonical(word: string): string {
  const token = `Δ${word.toUpperCase()}`;
  return ALIASES[token] ?? token;
}

export const sortedSet = (items: Iterable<string>): string[] => [...new Set(items)].toSorted();

/** Every glyph token in the texts: normalised, sorted and without repeats. */
export function glyphsIn(...texts: string[]): string[] {
  return sortedSet(texts.flatMap((text) => [...text.matchAll(TOKEN)].map(([, word = '']) => canonical(word))));
}

/** The normalised token, if `text` is one token and nothing else. */
export function parseGlyph(text: string): string | undefined {
  const word = new RegExp(`^${TOKEN.source}$`).exec(text.trim())?.[1];
  return word === undefined ? undefined : canonical(word);
}

/** With the hub's name and `glyph` before it, a slug must fit in 63 characters. */
const MAX_SLUG = 40;

/** `ΔSEAL_ALL` as `seal-all`, for names in Kubernetes and on disk. Where that would lose anything, a hash ends it. */
export function glyphSlug(token: string): string {
  const words = token.slice(1).toLowerCase().split('_');
  const slug = words.filter(Boolean).join('-');
  if (!words.includes('') && slug.length <= MAX_SLUG) return slug;
  const hash = createHash('sha256').update(token).digest('hex').slice(0, 8);
  return `${slug.slice(0, MAX_SLUG - 9).replace(/-$/, '') || 'x'}-${hash}`;
}
