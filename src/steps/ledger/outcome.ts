/** What a step hands to the command or the pod that ran it. */
export interface Outcome<Report extends object = object> {
  readonly ok: boolean;
  /** For people. They may hold a scroll's text, so print them through {@link plain}. */
  readonly lines: readonly string[];
  /** For `--json`. */
  readonly report: Report;
}

/** One line that cannot drive a terminal, reorder what follows it, or pose as a further line. */
export const plain = (line: string): string =>
  line.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (char) => {
    return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });

export const clip = (text: string, length = 200): string => (text.length > length ? `${text.slice(0, length)}…` : text);

/** The first few of what may be thousands of lines. The report has them all. */
export const some = (lines: readonly string[], limit = 10): readonly string[] =>
  lines.length > limit ? [...lines.slice(0, limit), `… and ${lines.length - limit} more`] : lines;
