import { isAlias, isMap, isScalar, isSeq, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import type { FieldPath } from '../../constructs/checks/finding.js';
import { isRecord } from '../../constructs/text/record.js';
import { MAX_ALIAS_GROWTH, MAX_DEPTH, Refusal, tooDeep } from './limits.js';
import { plainScalar } from './scalars.js';

interface Anchored {
  readonly value: unknown;
  readonly weight: number;
  readonly height: number;
}

/** What a value weighs apart from its text, so that many short values count too. */
const NODE_WEIGHT = 16;

export const QUOTE_TAGS = 'A value that starts with "{{" needs quotes.';

export const isMergeKey = (key: unknown): boolean => isScalar(key) && key.type === 'PLAIN' && key.source === '<<';

export function scalarValue(node: Scalar): unknown {
  const text = node.source ?? '';
  const tag = node.tag?.replace('tag:yaml.org,2002:', '');
  if (tag === 'binary') return Buffer.from(text, 'base64').toString();
  const isResolved = tag === undefined ? node.type === 'PLAIN' : ['bool', 'float', 'int', 'null'].includes(tag);
  return isResolved ? plainScalar(text) : text;
}

function set(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Turns the documents of one file into plain data as Kubernetes does, within the limits. */
export class DataReader {
  private readonly anchors = new Map<string, Anchored>();
  private readonly path: (string | number)[] = [];
  private duplicates: FieldPath[] = [];
  private weight = 0;
  private growth = 0;
  private deepest = 0;

  read(root: ParsedNode | null): { data: unknown; duplicates: FieldPath[] } {
    this.anchors.clear();
    this.duplicates = [];
    const { growth } = this;
    const data = this.value(root);
    // Aliases share their values until the whole document is known to be within the limits.
    return { data: this.growth > growth ? JSON.parse(JSON.stringify(data)) : data, duplicates: this.duplicates };
  }

  private value(node: ParsedNode | null): unknown {
    if (node === null) return null;
    if (isAlias(node)) return this.alias(node.source, node.range[0]);
    if (node.anchor === undefined) return this.content(node);
    const { weight, deepest } = this;
    this.deepest = 0;
    this.anchors.delete(node.anchor);
    const value = this.content(node);
    this.anchors.set(node.anchor, { value, weight: this.weight - weight, height: this.deepest - this.path.length });
    this.deepest = Math.max(deepest, this.deepest);
    return value;
  }

  private alias(name: string, offset: number): unknown {
    const anchored = this.anchors.get(name);
    if (!anchored) throw new Refusal(offset, `the alias *${name} has no complete anchor before it in this document.`);
    this.weight += anchored.weight;
    this.growth += anchored.weight;
    if (this.growth > MAX_ALIAS_GROWTH) {
      throw new Refusal(offset, `aliases expand to more than ${MAX_ALIAS_GROWTH / 2 ** 20} MiB, which is the limit.`);
    }
    this.reach(this.path.length + anchored.height, offset);
    return anchored.value;
  }

  private reach(depth: number, offset: number): void {
    if (depth > MAX_DEPTH) throw tooDeep(offset);
    this.deepest = Math.max(this.deepest, depth);
  }

  private content(node: ParsedNode): unknown {
    this.reach(this.path.length, node.range[0]);
    this.weight += NODE_WEIGHT;
    if (isSeq(node)) return node.items.map((item, index) => this.child(index, item));
    if (isMap(node)) return this.map(node);
    if (!isScalar(node)) return null;
    this.weight += node.source.length;
    const value = scalarValue(node);
    if (typeof value === 'number' && !Number.isFinite(value)) {
      throw new Refusal(node.range[0], `${node.source} is a number that JSON cannot hold. Put it in quotes.`);
    }
    return value;
  }

  private child(key: string | number, node: ParsedNode | null): unknown {
    this.path.push(key);
    const value = this.value(node);
    this.path.pop();
    return value;
  }

  private map(node: YAMLMap.Parsed): Record<string, unknown> {
    const result: Record<string, unknown> = {};
    const written = new Set<string>();
    for (const { key, value } of node.items) {
      if (isMergeKey(key)) {
        // In Kubernetes' parser a merge overrides the keys above it, and the first of several maps wins.
        for (const source of [this.value(value)].flat().toReversed()) {
          if (!isRecord(source)) throw new Refusal(key.range[0], '"<<" merges a map or a list of maps.');
          for (const [name, item] of Object.entries(source)) set(result, name, item);
        }
        continue;
      }
      const resolved = this.value(key);
      if (typeof resolved === 'object') {
        const hint = resolved === null ? '' : ` ${QUOTE_TAGS}`;
        throw new Refusal(node.range[0], `a key must be a string.${hint}`);
      }
      const name = String(resolved);
      if (written.has(name)) this.duplicates.push([...this.path, name]);
      written.add(name);
      set(result, name, this.child(name, value));
    }
    return result;
  }
}
