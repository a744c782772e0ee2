import type { Report, RuleId } from './catalog/index.js';
import type { FieldPath } from './finding.js';
import { isTimeZone } from './syntax/cron.js';
import { parseDuration, parseSecondsOrDuration } from './syntax/duration.js';
import { hasTag } from './syntax/tags.js';
import { attempt, ParseError } from './syntax/tokens.js';
import { quote, suggest } from './values.js';

/** Parses a field's text, or reports under the rule why it does not parse. */
export function parseField<T>(
  rule: RuleId,
  parse: (text: string) => T,
  text: string | undefined,
  at: FieldPath,
  report: Report,
): T | undefined {
  if (!text) return undefined;
  const result = attempt(() => parse(text));
  if (!(result instanceof ParseError)) return result;
  report(rule, at, `${quote(text.trim())} is not valid: ${result.message}.`);
  return undefined;
}

/** Where `seconds` is set, a whole number counts as that many seconds. */
export function checkDuration(text: string | undefined, at: FieldPath, report: Report, seconds = false): void {
  if (text && !hasTag(text) && (seconds ? parseSecondsOrDuration : parseDuration)(text) === undefined) {
    report('duration', at, `${quote(text)} is not a duration${/^\d+$/.test(text) ? ': it has no unit' : ''}.`);
  }
}

export function checkTimeZone(name: string | undefined, at: FieldPath, report: Report): void {
  if (name === undefined || isTimeZone(name)) return;
  const fix = suggest(name, ['UTC', ...Intl.supportedValuesOf('timeZone')]);
  report('time-zone', at, `${quote(name)} is not a time zone.`, fix.startsWith('Did') ? fix : '');
}
