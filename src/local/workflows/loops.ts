import type { wf } from '../../../constructs/api/index.js';
import { goJson, isMap, type Value } from './functions.js';
import type { RunNode, Values } from './model.js';
import { prefixed, written, type Scope } from './substitute.js';
import { Unsupported } from './support.js';

const MAX_ITEMS = 10_000;

export const isLoop = (task: wf.DAGTask): boolean =>
  Boolean(task.withItems?.length || task.withParam || task.withSequence);

function parsed(json: string): Value | undefined {
  try {
    return JSON.parse(json) as Value;
  } catch {
    return undefined;
  }
}

function sequence({ start = 0, end, count, format }: wf.Sequence): string[] {
  if (format) throw new Unsupported('"withSequence.format"');
  const first = Number(start);
  const length = end === undefined ? Number(count) : Math.abs(Number(end) - first) + 1;
  if (!Number.isInteger(first + length)) throw new Error('withSequence needs whole numbers.');
  return Array.from(
    { length: Math.min(length, MAX_ITEMS + 1) },
    (_, index) => `${first + (Number(end) < first ? -index : index)}`,
  );
}

/** The `item` variables of each round of a substituted task. */
export function itemScopes({ withItems, withParam = '', withSequence }: wf.DAGTask): Scope[] {
  const items = (withItems as Value[] | undefined) ?? (withSequence ? sequence(withSequence) : parsed(withParam));
  if (items !== null && !Array.isArray(items)) throw new Error(`withParam is not a JSON list: ${withParam}`);
  if (items && items.length > MAX_ITEMS) throw new Unsupported(`loops of over ${MAX_ITEMS} items`);
  return (items ?? []).map((item) => {
    // Argo prints a field as JSON and only takes off the quotes, so its escapes stay.
    const fields = Object.entries(isMap(item) ? item : {}).map(([key, value]) => [
      key,
      goJson(value).replace(/^"(.*)"$/s, '$1'),
    ]);
    return { item: written(item), ...prefixed('item', Object.fromEntries(fields)) };
  });
}

/** Each output as a JSON list over the rounds that succeeded. Values that are all JSON lists or objects stay JSON. */
export function aggregate(rounds: readonly RunNode[]): Values {
  const good = rounds.filter(({ phase, shown }) => phase === 'Succeeded' || shown);
  const names = new Set(good.flatMap(({ outputs }) => Object.keys(outputs)));
  return Object.fromEntries(
    Array.from(names, (name) => {
      const texts = good.flatMap(({ outputs }) => outputs[name] ?? []);
      const values = texts.map((text) => parsed(text) ?? text);
      return [name, goJson(values.every((value) => typeof value === 'object') ? values : texts)];
    }),
  );
}
