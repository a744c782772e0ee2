import { posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isMap, isScalar, isSeq, type YAMLMap } from 'yaml';
import { pathProblem } from '../../../../constructs/delivery/promotion/names.js';
import type { KustomizeEdit } from '../../../../constructs/delivery/promotion/rules.js';
import type { Version } from '../../../../constructs/delivery/promotion/version.js';
import { didYouMean } from '../../../../constructs/text/nearest.js';
import type { Changes } from '../changes.js';
import { applySplices, type Splice } from './splice.js';
import {
  addItem,
  addList,
  addPairs,
  type Entries,
  fillList,
  keyText,
  type ParsedPair,
  removePair,
} from './yaml-structure.js';
import { parseYaml, setScalar } from './yaml-text.js';

const FILE_NAMES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];

/** Whichever of these an entry is not given, it loses, as with `kustomize edit set image`. */
const FIELDS = ['newName', 'newTag', 'digest', 'tagSuffix'];

type Kustomization = Record<string, unknown> & { images?: Record<string, unknown>[] | null };

const dataOf = (text: string): Kustomization => (parseYaml(text)[0]?.toJS() ?? {}) as Kustomization;
const keyOf = ({ key }: ParsedPair): string => (isScalar(key) ? String(key.value) : '');

function entryStep(text: string, entry: YAMLMap.Parsed, wanted: Entries): Splice[] {
  const inFlow = Boolean(entry.flow);
  const missing = Object.entries(wanted).filter(([key]) => !entry.has(key));
  for (const pair of entry.items.filter((candidate) => FIELDS.includes(keyOf(candidate)))) {
    const { key, value } = pair;
    const next = wanted[keyOf(pair)];
    if (!isScalar(value) || (value.anchor && next === undefined)) {
      throw new Error(`${keyOf(pair)} is not a plain value, or is shared through an anchor. Write it out.`);
    }
    if (next !== undefined) {
      const splice = setScalar(text, value, next, inFlow);
      if (splice.text !== text.slice(splice.start, splice.end)) return [splice];
      continue;
    }
    // A tag that gives way to a digest hands over its line, with its comment.
    const heir = missing.find(([name]) => name !== 'newName');
    if (!heir || keyOf(pair) === 'newName') return [removePair(text, entry, pair)];
    return [{ start: key.range[0], end: key.range[1], text: keyText(text, heir[0]) }];
  }
  return missing.length > 0 ? [addPairs(text, entry, Object.fromEntries(missing))] : [];
}

/** One step towards the entry, or nothing when it is reached. */
function nextStep(text: string, name: string, wanted: Entries): Splice[] {
  const root = parseYaml(text)[0]?.contents;
  if (!isMap(root)) throw new Error('this is not a kustomization.');
  const pair = root.items.find((candidate) => keyOf(candidate) === 'images');
  if (!pair) return [addList(text, root, 'images', { name, ...wanted })];
  const images = pair.value;
  if (isScalar(images) && images.value === null) return [fillList(text, root, pair, { name, ...wanted })];
  if (!isSeq(images)) throw new Error('images is not a list.');
  const entries = images.items.filter(
    (item): item is YAMLMap.Parsed => isMap(item) && String(item.get('name')) === name,
  );
  if (entries.length === 0) return [addItem(text, images, { name, ...wanted })];
  return entries.flatMap((entry) => entryStep(text, entry, wanted));
}

/** Sets the entry under `images`, as `kustomize edit set image NAME=NEWNAME:TAG@DIGEST` does, but in place. */
export function setImage(text: string, name: string, { tag, digest }: Version, newName = '*'): string {
  const data = dataOf(text);
  const images = Array.isArray(data.images) ? data.images : [];
  const old = images.find((entry) => entry?.name === name);
  const fields = { newName: newName === '*' ? old?.newName : newName, newTag: tag, digest };
  if (fields.newName === name && old?.newName !== name) delete fields.newName;
  const wanted = Object.fromEntries(Object.entries(fields).filter(([, value]) => value)) as Entries;

  let result = text;
  for (let step = nextStep(result, name, wanted); step.length > 0; step = nextStep(result, name, wanted)) {
    result = applySplices(result, step);
  }
  const entry = { name, ...wanted };
  const expected = old ? images.map((other) => (other?.name === name ? entry : other)) : [...images, entry];
  if (!isDeepStrictEqual(dataOf(result), { ...data, images: expected })) {
    throw new Error(`the entry for ${name} has other keys, or shares a value through an anchor. Write it out plainly.`);
  }
  return result;
}

function kustomizationAt(changes: Changes, path: string): string {
  if (changes.kind(path) === 'file') return path;
  const [file, second] = FILE_NAMES.map((name) => posix.join(path, name)).filter((name) => changes.kind(name));
  if (second) throw new Error(`there are both ${file} and ${second}. Keep one.`);
  if (file) return file;
  const folders = changes.list().filter((name) => FILE_NAMES.includes(posix.basename(name)));
  throw new Error(`there is no kustomization here.${didYouMean(path, folders.map(posix.dirname))}`);
}

const stringsIn = (value: unknown): string[] =>
  typeof value === 'string'
    ? [value]
    : Object.values(value && typeof value === 'object' ? value : {}).flatMap(stringsIn);

/** False only if every source of this kustomization can be read, and none has the name. */
function mayUse(changes: Changes, file: string, name: string, seen = new Set<string>()): boolean {
  if (seen.has(file)) return false;
  const first = seen.add(file).size === 1;
  const word = new RegExp(`(?<![\\w./-])${name.replaceAll('.', '\\.')}(?![\\w./-])`);
  const text = changes.read(file);
  const data = dataOf(text);
  const sources = stringsIn([data.resources, data.bases, data.components]);
  if (word.test(text) || data.helmCharts || data.generators || (first && sources.length === 0)) return true;
  return stringsIn(data).some((entry) => {
    const path = posix.join(posix.dirname(file), entry);
    const kind = /[\s:]/.test(path) || pathProblem(path) ? undefined : changes.kind(path);
    if (kind === 'file') return word.test(changes.read(path));
    return sources.includes(entry) && (!kind || mayUse(changes, kustomizationAt(changes, path), name, seen));
  });
}

export function editKustomization(changes: Changes, edit: KustomizeEdit, version: Version): void {
  if (!version.tag && !version.digest) throw new Error(`"${version.version}" is neither a tag nor a digest.`);
  const file = kustomizationAt(changes, edit.kustomize);
  const text = changes.read(file);
  // kustomize would add an entry for a mistyped name, and deploy nothing.
  if (!mayUse(changes, file, edit.image)) {
    const names = stringsIn(dataOf(text).images);
    throw new Error(`nothing in this kustomization uses the image ${edit.image}.${didYouMean(edit.image, names)}`);
  }
  changes.set(file, setImage(text, edit.image, version, edit.newName ?? version.image));
}
