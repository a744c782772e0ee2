import { InputError } from '../../text/input-error.js';

/** A key, an index, or the items of a list whose `key` has this `value`. */
export type PathStep = string | number | { readonly key: string; readonly value: string };

const STEP =
  /(?:^\.?|\.)(?<key>[^.[\]]+)|\.?\[(?:(?<index>\d+)|(?<quote>["'])(?<quoted>.*?)\k<quote>|(?<field>[^=\]]+)=(?<value>[^\]]*))\]/gy;

export function parseYamlPath(path: string): PathStep[] {
  const matches = [...path.matchAll(STEP)];
  if (matches.length === 0 || matches.map(([text]) => text).join('') !== path) {
    throw new InputError(`"${path}" is not a YAML path. Write a.b, a[0].b, a[name=web].b or a["b.c"].`);
  }
  return matches.map(({ groups: { key, quoted, index, field = '', value = '' } = {} }) => {
    return key ?? quoted ?? (index ? Number(index) : { key: field, value: value.replace(/^(["'])(.*)\1$/, '$2') });
  });
}
