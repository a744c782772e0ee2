import { readFileSync } from 'node:fs';
import { decodeText } from '../../constructs/text/decode.js';
import { InputError } from '../../constructs/text/input-error.js';

/**
 * A PEM or OpenSSH key from a setting that holds either the key or its path. It comes back with plain line ends and a
 * last newline, without which ssh refuses it.
 */
export function keyOrFile(value: string, name: string): string {
  let text = value;
  if (!text.includes('-----BEGIN ')) {
    try {
      text = decodeText(readFileSync(value.trim()), name).text;
    } catch {
      // The value may be a damaged key, so it is not quoted.
      throw new InputError(`${name} is neither a key ("-----BEGIN …") nor the path of a readable file.`);
    }
  }
  return `${text.replace(/\\n|\r\n?/g, '\n').trim()}\n`;
}
