import { CID } from 'multiformats/cid';
import { messageOf } from '../../../../constructs/text/input-error.js';
import { isRecord } from '../../../../constructs/text/record.js';
import { parseJson } from '../files/json.js';
import type { Ledger } from '../files/ledger.js';
import { clip } from '../outcome.js';
import type { Candidate, SchemaCheck } from './schema.js';

/** A row of the scan report. */
export interface Scroll {
  readonly path: string;
  /** Null, like `sha256`, for what was not opened. */
  readonly size: number | null;
  readonly sha256: string | null;
  readonly scroll_name: string | null;
  readonly status: string | null;
  /** As the scroll gives it, even if it does not parse. */
  readonly cid: string | null;
  readonly errors: string[];
}

const DEFAULT_SCHEMA = 'truthlock/schemas/ledger.schema.json';

/** A larger scroll is hashed but not parsed, unless the guardrail allows more. */
export const MAX_PARSED_BYTES = 32 << 20;

export function isCid(text: string | null): text is string {
  // Decoding base58 takes quadratic time.
  if (!text || text.length > 512) return false;
  try {
    return CID.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** The CID that a scroll claims, and the field it is in. An empty or null field is a missing one. */
export function claimedCid(scroll: Record<string, unknown>): { field: string; cid: string } | undefined {
  const field = ['cid', 'ipfs_pin'].find((name) => (scroll[name] ?? '') !== '');
  if (!field) return undefined;
  const value = scroll[field];
  if (typeof value === 'string') return { field, cid: clip(value, 600) };
  return { field, cid: typeof value === 'object' ? `(${Array.isArray(value) ? 'array' : 'object'})` : `${value}` };
}

const UNKNOWN = { size: null, sha256: null, scroll_name: null, status: null, cid: null };

function fieldsOf(value: unknown, errors: string[]): Partial<Scroll> {
  if (!isRecord(value)) {
    errors.push('a scroll must be a JSON object');
    return {};
  }
  const { scroll_name: name, status } = value;
  const claim = claimedCid(value);
  if (typeof name !== 'string' || name === '') errors.push('scroll_name must be a non-empty string');
  if (status !== undefined && typeof status !== 'string') errors.push('status must be a string');
  if (claim && !isCid(claim.cid)) errors.push(`${claim.field} is not a CID: ${clip(claim.cid, 80)}`);
  return {
    scroll_name: typeof name === 'string' ? name : null,
    status: typeof status === 'string' ? status : null,
    cid: claim?.cid ?? null,
  };
}

export function readScroll({ checkout, settings }: Ledger, path: string): { scroll: Scroll; value?: unknown } {
  const errors: string[] = [];
  const scroll = { path, ...UNKNOWN, errors };
  const limit = Math.max(MAX_PARSED_BYTES, settings.guardrails.maxBytes);
  try {
    const { bytes, ...digest } = checkout.digest(path, limit);
    Object.assign(scroll, digest);
    if (!bytes) throw new Error(`too large to validate: over ${limit} bytes. Raise --max-bytes.`);
    const value = parseJson(bytes, path);
    return { scroll: Object.assign(scroll, fieldsOf(value, errors)), value };
  } catch (error) {
    errors.push(messageOf(error).replace(`${path}: `, '').replace(`${path}:`, 'line '));
    return { scroll };
  }
}

async function schemaOf({ checkout, settings }: Ledger): Promise<SchemaCheck | undefined> {
  const path = checkout.name(settings.schema ?? DEFAULT_SCHEMA);
  if (!settings.schema && !checkout.exists(path)) return undefined;
  return (await import('./schema.js')).loadSchema(checkout, path);
}

/** Lists and validates every scroll. Memory holds the rows, and only a small batch of the scrolls' content. */
export async function takeInventory(ledger: Ledger, { schema = true } = {}): Promise<Scroll[]> {
  const { scrolls: paths, irregular } = ledger.list();
  const check = schema ? await schemaOf(ledger) : undefined;
  const scrolls: Scroll[] = [];
  const batch: Candidate[] = [];
  let batchBytes = 0;
  for (const path of paths) {
    const { scroll, value } = readScroll(ledger, path);
    scrolls.push(scroll);
    if (!check || value === undefined) continue;
    batch.push({ path, value, errors: scroll.errors });
    batchBytes += scroll.size ?? 0;
    if (batch.length < 256 && batchBytes < 1 << 20) continue;
    check(batch.splice(0));
    batchBytes = 0;
  }
  check?.(batch);
  for (const path of irregular) {
    scrolls.push({ path, ...UNKNOWN, errors: ['a symbolic link or special file, which is never followed'] });
  }
  return scrolls;
}

export const summarize = (scrolls: readonly Scroll[]) => ({
  ledger_files: scrolls.length,
  invalid: scrolls.filter(({ errors }) => errors.length > 0).length,
  unresolved_cids: scrolls.filter(({ cid }) => !isCid(cid)).length,
});
