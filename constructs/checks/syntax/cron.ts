import { parseDuration } from './duration.js';

const FIELDS = [
  { name: 'minute', min: 0, max: 59, words: '' },
  { name: 'hour', min: 0, max: 23, words: '' },
  { name: 'day of the month', min: 1, max: 31, words: '' },
  { name: 'month', min: 1, max: 12, words: 'jan feb mar apr may jun jul aug sep oct nov dec' },
  { name: 'day of the week', min: 0, max: 6, words: 'sun mon tue wed thu fri sat' },
] as const;

const zones = new Map<string, boolean>();

function loadsZone(name: string): boolean {
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions();
    // Go reads a file of that name, so case counts. ICU also knows offsets and Java's abbreviations.
    if (timeZone.toLowerCase() === name.toLowerCase()) return timeZone === name && !/^[-+]/.test(name);
    return /^[A-Z]/.test(name) && !/^(?:[ABCINPSV][A-Z]T|CAT|EAT|ECT|JST|MIT)$/.test(name.replace(/^CET$/, ''));
  } catch {
    return false;
  }
}

/** Whether Go can load the time zone. */
export function isTimeZone(name: string): boolean {
  if (['', 'UTC', 'Local'].includes(name)) return true;
  if (!zones.has(name)) zones.set(name, loadsZone(name));
  return zones.get(name) === true;
}

function isRange(range: string, { min, max, words }: (typeof FIELDS)[number]): boolean {
  const numberOf = (text: string): number => {
    const word = text === '' ? -1 : words.split(' ').indexOf(text.toLowerCase());
    return word >= 0 ? word + min : /^\+?\d+$/.test(text) ? Number(text) : Number.NaN;
  };
  const [span = '', step = '1', ...moreSteps] = range.split('/');
  if (moreSteps.length > 0 || !/^\+?0*[1-9]\d*$/.test(step)) return false;
  const [low = '', high = low, ...moreEnds] = span.split('-');
  if (low === '*' || low === '?') return true;
  return moreEnds.length === 0 && min <= numberOf(low) && numberOf(low) <= numberOf(high) && numberOf(high) <= max;
}

/** Why Argo refuses a schedule, if it does. Only Argo Workflows takes descriptors such as `@daily`. */
export function cronProblem(schedule: string, { descriptors }: { descriptors: boolean }): string | undefined {
  const [, zone = '', rest = schedule] = /^(?:CRON_)?TZ=(\S*) +(.*?)\s*$/.exec(schedule) ?? [];
  if (!isTimeZone(zone)) return `"${zone}" is not a time zone`;
  if (rest.startsWith('@')) {
    if (!descriptors) return 'Argo Events takes no "@" forms';
    if (rest.startsWith('@every ') && parseDuration(rest.slice(7)) !== undefined) return undefined;
    return /^@(?:yearly|annually|monthly|weekly|daily|midnight|hourly)$/.test(rest) ? undefined : 'unknown "@" form';
  }
  const parts = rest.split(/\s+/).filter(Boolean);
  if (parts.length !== FIELDS.length) return `it has ${parts.length} fields, and needs 5`;
  for (const [index, field] of FIELDS.entries()) {
    const bad = parts[index]?.split(',').find((range) => range !== '' && !isRange(range, field));
    if (bad !== undefined) return `"${bad}" is not a ${field.name} from ${field.min} to ${field.max}`;
  }
  return undefined;
}
