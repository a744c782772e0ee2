// Reads a run's ledger reports for the Δ135 view. A repository's own code may have written them, so no shape is assumed.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { dig } from '../../steps/ledger/files/json.js';
import { FILES, proofName } from '../../steps/ledger/files/names.js';
import type { Artifact, Guardrails, LedgerView, Pin } from '../dashboard/model.js';

const MAX_ROWS = 200;
const MAX_REPORT_BYTES = 64 << 20;

const text = (value: unknown): string => (typeof value === 'string' || typeof value === 'number' ? `${value}` : '');
const count = (value: unknown): number | undefined => (typeof value === 'number' ? value : undefined);
const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

const pinOf = (row: unknown): Pin => ({
  path: text(dig(row, 'path')),
  status: text(dig(row, 'status') ?? dig(row, 'action')),
  cid: text(dig(row, 'cid')),
  service: text(dig(row, 'mode')),
  reason: text(dig(row, 'reason')),
});

/** `artifacts` are below `dir`, and were written by this run. */
export function ledgerView(
  dir: string,
  artifacts: readonly Artifact[],
  guardrails?: Guardrails,
): LedgerView | undefined {
  const read = (name: string | RegExp): { folder: string; data: unknown }[] =>
    artifacts
      .filter(
        ({ path, size }) =>
          size < MAX_REPORT_BYTES && (typeof name === 'string' ? posix.basename(path) === name : name.test(path)),
      )
      .flatMap(({ path }) => {
        try {
          return [{ folder: posix.dirname(path), data: JSON.parse(readFileSync(join(dir, path), 'utf8')) as unknown }];
        } catch {
          return [];
        }
      });
  const existing = (folder: string, name: string): string | undefined =>
    artifacts.find(({ path }) => path === `${folder}/${name}`)?.path;

  const [[glyph], [report], [scan], [pin], [validation]] = [
    read(FILES.glyph),
    read(FILES.report),
    read(FILES.scan),
    read(FILES.pins),
    read(FILES.validation),
  ];
  const receipts = read(/\/rekor_receipt_\w+\.json$/).filter(({ data }) => dig(data, 'logIndex') !== undefined);
  if (!(glyph ?? scan ?? pin ?? validation ?? receipts[0])) return undefined;

  const summary = dig((glyph ?? scan)?.data, 'summary');
  const lastRun = dig(glyph?.data, 'last_run');
  const invalid = list(dig(validation?.data, 'results'))
    .map((row) => ({ path: text(dig(row, 'path')), errors: list(dig(row, 'errors')).map(text) }))
    .filter(({ errors }) => errors.length > 0);
  const cid = text(dig(lastRun, 'qr', 'cid') ?? dig(pin?.data, 'qr', 'cid'));
  const time = text(dig((glyph ?? scan ?? pin)?.data, 'timestamp') ?? dig(report?.data, 'timestamp'));
  const rows = (...lists: unknown[]): Pin[] => lists.flatMap(list).slice(0, MAX_ROWS).map(pinOf);
  return {
    files: count(dig(summary, 'ledger_files')),
    unresolved: count(dig(summary, 'unresolved_cids')),
    mode: text(dig(lastRun, 'mode')) || (pin ? 'pin' : scan ? 'scan' : 'log'),
    time: Number.isNaN(Date.parse(time)) ? undefined : time,
    validation: validation && { invalid: invalid.length, results: invalid.slice(0, MAX_ROWS) },
    guardrails,
    proofs: receipts.map(({ folder, data }) => ({
      path: text(dig(data, 'path')),
      index: text(dig(data, 'logIndex')),
      uuid: text(dig(data, 'uuid')),
      file: existing(folder, proofName(text(dig(data, 'sha256')))),
    })),
    pins: rows(dig(lastRun, 'pins'), dig(pin?.data, 'pins')),
    resolution: rows(dig(report?.data, 'cid_resolution'), dig(pin?.data, 'cid_resolution')),
    latest: cid
      ? { cid, qr: artifacts.find(({ path }) => posix.basename(path) === `cid_${cid}.png`)?.path }
      : undefined,
  };
}
