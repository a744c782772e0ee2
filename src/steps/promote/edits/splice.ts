import { looksLikeDigest, parseVersion } from '../../../../constructs/delivery/promotion/version.js';

export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export const lineStart = (text: string, at: number): number =>
  at === 0 ? 0 : Math.max(text.lastIndexOf('\n', at - 1), text.lastIndexOf('\r', at - 1)) + 1;

export const lineEnd = (text: string, at: number): number => at + text.slice(at).search(/[\r\n]|$/);

export const lineNumber = (text: string, at: number): number => text.slice(0, at).split(/\r\n?|\n/).length;

export function applySplices(text: string, splices: readonly Splice[]): string {
  let result = '';
  let done = 0;
  for (const { start, end, text: inserted } of splices.toSorted((a, b) => a.start - b.start)) {
    if (start < done) throw new Error(`two changes overlap in line ${lineNumber(text, start)}.`);
    result += text.slice(done, start) + inserted;
    done = end;
  }
  return result + text.slice(done);
}

/** `before` is what precedes the value: `app:` or a key such as `imageTag: `. */
export function refuseDigestAsTag(value: string, before: string): void {
  const { tag, digest } = parseVersion(value);
  if ((looksLikeDigest(value) || (digest && !tag)) && /(tag["']?\s*[:=]\s*["']?|\w:)$/i.test(before)) {
    throw new Error(`${value} is a digest, and would be written as a tag. Give a tag, or edit a digest field.`);
  }
}
