import { createScanner } from 'jsonc-parser';
import { decodeText, encodeText } from '../../../../constructs/text/decode.js';

/** At `offset` of the decoded text, in UTF-16 code units, `removed` gave way to `inserted`. */
export interface Edit {
  readonly offset: number;
  readonly removed: string;
  readonly inserted: string;
}

interface Member {
  readonly key: string;
  /** The white space before the key, and what stands between key and value. */
  readonly lead: string;
  readonly colon: string;
  readonly start: number;
  readonly end: number;
}

/** The top-level members of an object in valid JSON. A scanner, unlike a parser, takes any depth. */
function* members(text: string): Generator<Member> {
  const scanner = createScanner(text, true);
  const next = (): string | undefined => (scanner.scan(), text[scanner.getTokenOffset()]);
  next();
  for (let from = scanner.getPosition(); next() === '"'; next(), from = scanner.getPosition()) {
    const key = scanner.getTokenValue();
    const lead = text.slice(from, scanner.getTokenOffset());
    const afterKey = scanner.getPosition();
    next();
    let token = next();
    const start = scanner.getTokenOffset();
    for (let depth = 0; ; token = next()) {
      if (token === '{' || token === '[') depth++;
      if (token === '}' || token === ']') depth--;
      if (depth === 0) break;
    }
    yield { key, lead, colon: text.slice(afterKey, start), start, end: scanner.getPosition() };
  }
}

/** The smallest edit that sets `cid` in a JSON object, in the file's own style. */
export function cidEdit(bytes: Uint8Array, file: string, cid: string): Edit {
  const { text } = decodeText(bytes, file);
  let last: Member | undefined;
  let existing: Member | undefined;
  for (last of members(text)) {
    // Of doubled keys, parsers take the last.
    if (last.key === 'cid') existing = last;
  }
  const value = JSON.stringify(cid);
  if (existing) return { offset: existing.start, removed: text.slice(existing.start, existing.end), inserted: value };
  if (last) return { offset: last.end, removed: '', inserted: `,${last.lead}"cid"${last.colon}${value}` };
  return { offset: text.indexOf('{') + 1, removed: '', inserted: `"cid": ${value}` };
}

export function applyEdit(bytes: Uint8Array, file: string, { offset, removed, inserted }: Edit): Buffer {
  const decoded = decodeText(bytes, file);
  const { text } = decoded;
  if (!text.startsWith(removed, offset)) throw new Error(`${file}: the recorded edit does not fit.`);
  return encodeText({ ...decoded, text: text.slice(0, offset) + inserted + text.slice(offset + removed.length) });
}

export const undoEdit = (bytes: Uint8Array, file: string, edit: Edit): Buffer =>
  applyEdit(bytes, file, { offset: edit.offset, removed: edit.inserted, inserted: edit.removed });
