/** One `{{…}}` in a string of a Workflow. */
export interface Tag {
  /** Offsets of the tag with its braces. */
  readonly start: number;
  readonly end: number;
  readonly isExpression: boolean;
  /** The variable's name or the expression, trimmed and without the `=`. */
  readonly body: string;
}

/** The tags as Argo sees them: each ends at the first `}}`, even inside a string literal. */
export function findTags(text: string): Tag[] {
  const tags: Tag[] = [];
  for (let start = text.indexOf('{{'); start >= 0;) {
    const close = text.indexOf('}}', start + 2);
    if (close < 0) break;
    const inner = text.slice(start + 2, close);
    const isExpression = inner.startsWith('=');
    tags.push({ start, end: close + 2, isExpression, body: inner.slice(isExpression ? 1 : 0).trim() });
    start = text.indexOf('{{', close + 2);
  }
  return tags;
}

/** One pass of substitution. A tag for which `replace` gives nothing stays as it is. */
export function replaceTags(text: string, replace: (tag: Tag) => string | undefined): string {
  let [result, done] = ['', 0];
  for (const tag of findTags(text)) {
    result += text.slice(done, tag.start) + (replace(tag) ?? text.slice(tag.start, tag.end));
    done = tag.end;
  }
  return result + text.slice(done);
}

export const hasTag = (text: unknown): boolean => typeof text === 'string' && text.includes('{{');
