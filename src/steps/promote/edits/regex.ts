import { isCollection, visit } from 'yaml';
import { expandGroups, type Match, type Regex } from '../../../../constructs/delivery/promotion/regex.js';
import { applySplices, lineNumber, lineStart, refuseDigestAsTag, type Splice } from './splice.js';
import { escapeFor, type ParsedScalar, parseYaml, replaceScalar, setScalar } from './yaml-text.js';

/** A place in a file, and the value that goes there. */
interface Slot extends Splice {
  /** A version is always a string. Another value may replace a number or boolean by one. */
  readonly isVersion: boolean;
}

export type Slots = (match: Match, text: string) => Slot[];

/** Each named group takes the value of its name. */
export const namedGroups =
  (regex: Regex, valueOf: (name: string) => { text: string; isVersion: boolean }): Slots =>
  (match) =>
    regex.groupNames.flatMap((name) => {
      const span = match[name];
      return span ? [{ start: span[0], end: span[1], ...valueOf(name) }] : [];
    });

/** The whole match becomes the expanded prefix and then the value, which is not expanded. */
export const afterPrefix =
  (prefix: string, value: string): Slots =>
  (match, text) => {
    const [start, end] = match[0];
    const kept = expandGroups(prefix, (name) => text.slice(...(match[name] ?? [0, 0])));
    const same = text.slice(start, end).startsWith(kept);
    refuseDigestAsTag(value, kept);
    return [{ start: same ? start + kept.length : start, end, text: same ? value : kept + value, isVersion: true }];
  };

/** Matches as if lines ended in LF, so that `.` never takes a CR and `$` and `\n` work on files from Windows. */
function findMatches(regex: Regex, text: string): Match[] {
  if (regex.source.includes('\\r')) return regex.matches(text);
  const view = text.replace(/\r\n?/g, '\n');
  const pairs = [...text.matchAll(/\r\n/g)].map(({ index }, count) => index - count);
  const original = (at: number): number => at + pairs.findLastIndex((pair) => pair < at) + 1;
  let matches = regex.matches(view);
  // PCRE's `$` also matches before the last newline.
  if (matches.length === 0 && regex.source.includes('$')) matches = regex.matches(view.replace(/\n$/, ''));
  return matches.map(
    (match) =>
      Object.fromEntries(Object.entries(match).map(([name, span]) => [name, span?.map(original)])) as unknown as Match,
  );
}

interface Value {
  readonly node: ParsedScalar;
  readonly inFlow: boolean;
}

/** The plain and quoted values of a YAML or JSON file. Nothing for other files, such as Helm's templates. */
function valuesOf(text: string, path: string): Value[] | undefined {
  if (!/(\.ya?ml|\.json|(^|\/)Kustomization)$/i.test(path)) return undefined;
  const values: Value[] = [];
  try {
    for (const document of parseYaml(text)) {
      visit(document, {
        Scalar(key, node, parents) {
          if (key === 'key' || node.type?.startsWith('BLOCK')) return;
          values.push({
            node: node as ParsedScalar,
            inFlow: parents.some((parent) => isCollection(parent) && parent.flow),
          });
        },
      });
    }
  } catch {
    return undefined;
  }
  return values;
}

/** Cuts a slot down to the value that it lies in, so that `.*` spares a comment. */
function within(text: string, slot: Slot, { node }: Value): Slot | undefined {
  const [start, end] = node.range;
  if (slot.start < start || slot.start > end) return undefined;
  if (slot.end <= end) return slot;
  return /^[ \t]*(#.*)?$/.test(text.slice(end, slot.end)) ? { ...slot, end } : undefined;
}

/** Fills the slots of one value so that it is still the string that was meant. */
function fill(text: string, { node, inFlow }: Value, slots: readonly Slot[]): Splice[] {
  const [start, end] = node.range;
  const [first] = slots;
  if (node.type !== 'PLAIN') {
    if (first?.start === start && first.end === end) return [setScalar(text, node, first.text, inFlow)];
    const inside = (slot: Slot): boolean => slot.start > start && slot.end < end;
    return slots.map((slot) => (inside(slot) ? { ...slot, text: escapeFor(node.type, slot.text) } : slot));
  }
  const old = text.slice(start, end);
  if (/[\r\n]/.test(old)) return [...slots];
  const next = applySplices(
    old,
    slots.map((slot) => ({ ...slot, start: slot.start - start, end: slot.end - start })),
  );
  const sameType =
    typeof node.value === 'boolean'
      ? /^(true|false)$/.test(next)
      : typeof node.value === 'number' && String(Number(next)) === next;
  if (sameType && !slots.some((slot) => slot.isVersion)) return [replaceScalar(text, node, next)];
  return [setScalar(text, node, next, inFlow)];
}

function editOnce(
  text: string,
  path: string,
  regex: Regex,
  slotsOf: Slots,
): { text: string; verbatim: string } | undefined {
  const slots = findMatches(regex, text).flatMap((match) => slotsOf(match, text));
  if (slots.length === 0) return undefined;
  const values = valuesOf(text, path);
  const byValue = new Map<Value, Slot[]>();
  const loose: Splice[] = [];
  for (const slot of slots) {
    refuseDigestAsTag(slot.text, text.slice(lineStart(text, slot.start), slot.start));
    const value = values?.find((candidate) => within(text, slot, candidate));
    if (value) byValue.set(value, [...(byValue.get(value) ?? []), within(text, slot, value) ?? slot]);
    else loose.push(slot);
  }
  const result = applySplices(text, [...loose, ...[...byValue].flatMap(([value, own]) => fill(text, value, own))]);
  if (values && !valuesOf(result, path)) {
    const line = lineNumber(text, slots[0]?.start ?? 0);
    throw new Error(
      `/${regex.source}/ would break the file's syntax, from line ${line}. Let it capture only the value.`,
    );
  }
  return { text: result, verbatim: applySplices(text, slots) };
}

/** Where the value is there already but the group took only its start, as `\w+` does of `4.0.0`. */
const widened =
  (slots: Slots, told: () => void): Slots =>
  (match, text) =>
    slots(match, text).map((slot) => {
      const end = slot.start + slot.text.length;
      if (end <= slot.end || !text.startsWith(slot.text, slot.start) || /[\w.-]/.test(text[end] ?? '')) return slot;
      told();
      return { ...slot, end };
    });

/**
 * Fills the slots of every match. Gives nothing if there is no match. A regex that matches only the start of the new
 * value is an error, unless there is a `warn` to tell.
 */
export function editByRegex(
  text: string,
  path: string,
  regex: Regex,
  exact: Slots,
  warn?: (message: string) => void,
): string | undefined {
  const partial = `/${regex.source}/ matches only a part of the new value, so the next promotion would garble it. Widen it.`;
  const slots = warn ? widened(exact, () => warn(`${path}: ${partial}`)) : exact;
  const first = editOnce(text, path, regex, slots);
  if (!first || first.text === text) return first?.text;
  // Better refused now than found out by the next promotion.
  const second = editOnce(first.text, path, regex, slots);
  if (second && second.text !== first.text) throw new Error(partial);
  if (!second && findMatches(regex, first.verbatim).length > 0) {
    throw new Error(
      `the new value needs quotes to stay a string, and /${regex.source}/ would not match them. Let it take an optional quote: "?`,
    );
  }
  return first.text;
}
