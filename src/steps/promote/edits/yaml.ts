import { isAlias, isCollection, isMap, isScalar, isSeq, type ParsedNode } from 'yaml';
import { type PathStep, parseYamlPath } from '../../../../constructs/delivery/promotion/yaml-path.js';
import { didYouMean } from '../../../../constructs/text/nearest.js';
import { applySplices, refuseDigestAsTag } from './splice.js';
import { type ParsedScalar, parseYaml, setScalar } from './yaml-text.js';

interface Found {
  readonly node: ParsedNode | null;
  readonly inFlow: boolean;
}

/** The deepest place at which a path was lost, to say what is there instead. */
interface Miss {
  depth: number;
  problem: string;
}

/** As written, so that the key `1.10` is not `1.1`. */
const sourceOf = (node: unknown): string | undefined => (isScalar(node) ? node.source : undefined);

function children(node: ParsedNode | null, step: PathStep): (ParsedNode | null)[] {
  if (isMap<ParsedNode, ParsedNode | null>(node) && typeof step !== 'object') {
    return node.items.filter(({ key }) => sourceOf(key) === String(step)).map(({ value }) => value);
  }
  if (!isSeq<ParsedNode>(node)) return [];
  if (typeof step !== 'object') return node.items.filter((_, index) => String(index) === String(step));
  return node.items.filter((item) => sourceOf(children(item, step.key)[0]) === step.value);
}

function describeMiss(node: ParsedNode | null, step: PathStep): string {
  if (typeof step === 'object') return `no item has ${step.key}=${step.value}.`;
  if (isSeq(node)) return `there is a list of ${node.items.length} where "${step}" should be.`;
  const keys = isMap(node) ? node.items.map(({ key }) => sourceOf(key) ?? '') : [];
  const merged = keys.includes('<<') ? ' If "<<" brings it in, edit it at its anchor.' : '';
  return `there is no key "${step}".${didYouMean(String(step), keys)}${merged}`;
}

function find(root: ParsedNode | null, steps: readonly PathStep[], miss?: Miss): Found[] {
  let found: Found[] = [{ node: root, inFlow: false }];
  for (const [depth, step] of steps.entries()) {
    found = found.flatMap(({ node }) => {
      // An alias ends the search: what lies behind it belongs to other keys too.
      if (isAlias(node)) return [{ node, inFlow: false }];
      const next = children(node, step);
      if (miss && next.length === 0 && depth > miss.depth)
        Object.assign(miss, { depth, problem: describeMiss(node, step) });
      return next.map((child) => ({ node: child, inFlow: isCollection(node) && Boolean(node.flow) }));
    });
  }
  return found;
}

function scalarOf({ node }: Found, path: string): ParsedScalar {
  if (isScalar(node)) return node;
  if (isAlias(node))
    throw new Error(`${path} is shared through *${node.source}. Edit it where &${node.source} stands.`);
  throw new Error(`${path} is not a single value. Name a key that holds one.`);
}

/** Sets the string at `path` in each chosen document that has it. `value` is given the old string and its key. */
export function editYaml(
  text: string,
  path: string,
  value: (old: string, key: string) => string,
  document: Readonly<Record<string, string>> = {},
): string {
  const miss: Miss = { depth: -1, problem: 'the file is empty.' };
  const wanted = Object.entries(document);
  const chosen = parseYaml(text).filter(({ contents }) =>
    wanted.every(([at, expected]) => find(contents, parseYamlPath(at)).some(({ node }) => sourceOf(node) === expected)),
  );
  if (chosen.length === 0 && wanted.length > 0) {
    throw new Error(`no document has ${wanted.map((pair) => pair.join(': ')).join(' and ')}.`);
  }
  const splices = chosen.flatMap(({ contents }) => {
    // A top-level key may itself hold a dot.
    const steps = children(contents, path).length > 0 ? [path] : parseYamlPath(path);
    const key = String(steps.findLast((step) => typeof step === 'string'));
    return find(contents, steps, miss).map((found) => {
      const node = scalarOf(found, path);
      const next = value(node.value === null ? '' : node.source, key);
      refuseDigestAsTag(next, `${key}: `);
      return setScalar(text, node, next, found.inFlow);
    });
  });
  if (splices.length === 0) throw new Error(`${path}: ${miss.problem}`);
  const result = applySplices(text, splices);
  parseYaml(result);
  return result;
}
