import { readFileSync } from 'node:fs';
import { InputError, messageOf } from './input-error.js';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

export interface DecodedText {
  /** Without its byte-order mark. Line ends are as they were. */
  readonly text: string;
  readonly encoding: Encoding;
  readonly bom: boolean;
}

function sniff([a, b, c]: Uint8Array): Omit<DecodedText, 'text'> {
  if (a === 0xff && b === 0xfe) return { encoding: 'utf-16le', bom: true };
  if (a === 0xfe && b === 0xff) return { encoding: 'utf-16be', bom: true };
  // YAML and JSON start with an ASCII character, so a zero byte gives unmarked UTF-16 away.
  if (a === 0 && b) return { encoding: 'utf-16be', bom: false };
  if (a && b === 0) return { encoding: 'utf-16le', bom: false };
  return { encoding: 'utf-8', bom: a === 0xef && b === 0xbb && c === 0xbf };
}

/** Decodes UTF-8 or UTF-16, with U+FFFD in place of each invalid byte. */
export const decodeLossy = (bytes: Uint8Array): string => new TextDecoder(sniff(bytes).encoding).decode(bytes);

/** Decodes UTF-8 or UTF-16. A legacy code page is refused, because nothing says which one it is. */
export function decodeText(bytes: Uint8Array, file: string): DecodedText {
  const form = sniff(bytes);
  try {
    return { ...form, text: new TextDecoder(form.encoding, { fatal: true }).decode(bytes) };
  } catch {
    const lossy = decodeLossy(bytes);
    const line = lossy.slice(0, lossy.indexOf('\uFFFD')).split(/\r\n?|\n/).length;
    throw new InputError(
      `${file}:${line}: this line is not valid ${form.encoding.toUpperCase()}. Save the file as UTF-8.`,
    );
  }
}

/** The inverse of {@link decodeText}. */
export function encodeText({ text, encoding, bom }: DecodedText): Buffer {
  const bytes = Buffer.from(bom ? `\uFEFF${text}` : text, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

export function readText(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new InputError(`${file}: cannot be read (${messageOf(error)}).`);
  }
  return decodeText(bytes, file).text;
}
