import { parseAllDocuments, visit } from 'yaml';
import { readText } from '../../text/decode.js';
import { InputError } from '../../text/input-error.js';

/** Reads YAML or JSON with every value as it is written, so that a stack named `01` or `no` keeps its name. */
export function readSettings(file: string): unknown {
  const all = parseAllDocuments(readText(file).replace(/\r\n?/g, '\n'), { merge: true });
  const errors = all.flatMap((document) => document.errors);
  if (errors.length > 0) {
    throw new InputError(errors.map(({ message }) => `${file}: ${message.replace(/:\n.*/s, '.')}`).join('\n'));
  }
  const [document, ...more] = all.filter((candidate) => candidate.toJS() !== null);
  if (!document || more.length > 0) throw new InputError(`${file}: expected one YAML document.`);
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === 'number' || typeof node.value === 'boolean') node.value = node.source;
    },
  });
  return document.toJS();
}
