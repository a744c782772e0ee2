import { type Document, isScalar, parseAllDocuments, parseDocument, type Scalar } from 'yaml';
import { lineNumber, type Splice } from './splice.js';

export type ParsedScalar = Scalar.Parsed;

/** Every position in the result is one in `text`. */
export function parseYaml(text: string): Document.Parsed[] {
  const documents = parseAllDocuments(text.replace(/\r(?!\n)/g, '\n'), { prettyErrors: false });
  const [error] = documents.flatMap((document) => document.errors);
  if (error) throw new Error(`line ${lineNumber(text, error.pos[0])} is not valid YAML: ${error.message}.`);
  return [...documents];
}

/** Go's parser, and so Kubernetes, Helm and kustomize, reads more as numbers than either YAML version does. */
const GO_NUMBER = /^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|0[xob][-+]?[\da-f]+)$/i;

/** Whether every parser reads this, unquoted, as the same string. */
export function isPlainString(text: string, inFlow: boolean): boolean {
  if (GO_NUMBER.test(text.replaceAll('_', '')) || /^(=|<<)$/.test(text)) return false;
  if (inFlow && /[,[\]{}?]|^:/.test(text)) return false;
  return (['1.1', '1.2'] as const).every((version) => {
    const document = parseDocument(`key: ${text}`, { version });
    const node = document.get('key', true);
    return document.errors.length === 0 && isScalar(node) && node.type === 'PLAIN' && node.value === text;
  });
}

/** The text of a string between quotes of this style. */
export const escapeFor = (type: Scalar['type'], value: string): string =>
  type === 'QUOTE_SINGLE' ? value.replaceAll("'", "''") : JSON.stringify(value).slice(1, -1);

/** A string in the style of the value that it replaces, with quotes added only where they are needed. */
export function writeString(value: string, type: Scalar['type'], inFlow: boolean): string {
  if (type === 'QUOTE_SINGLE') return `'${escapeFor(type, value)}'`;
  return type !== 'QUOTE_DOUBLE' && isPlainString(value, inFlow) ? value : JSON.stringify(value);
}

/** Puts `source` in the place of a scalar, which may be empty. */
export function replaceScalar(text: string, { range: [start, end] }: ParsedScalar, source: string): Splice {
  if (start < end) return { start, end, text: source };
  return { start, end, text: (/\s/.test(text[start - 1] ?? '') ? '' : ' ') + source + (text[end] === '#' ? ' ' : '') };
}

/** Gives a scalar a new string value. Its anchor, its comment and its style stay. */
export function setScalar(text: string, node: ParsedScalar, value: string, inFlow: boolean): Splice {
  if (node.tag && !node.tag.endsWith(':str')) throw new Error(`the value has the tag ${node.tag}, so it is no string.`);
  if (node.type?.startsWith('BLOCK')) {
    const old = node.source.trim();
    if (old === '' || /\s/.test(old)) throw new Error('the value is a block of text. Edit it with a regex.');
    const start = text.lastIndexOf(old, node.range[1] - old.length);
    return { start, end: start + old.length, text: value };
  }
  // `{"tag": null}` is JSON, and stays so.
  const json = inFlow && /"\s*:\s*$/.test(text.slice(Math.max(0, node.range[0] - 20), node.range[0]));
  const type = json && node.type === 'PLAIN' ? 'QUOTE_DOUBLE' : node.type;
  return replaceScalar(text, node, writeString(value, type, inFlow));
}
