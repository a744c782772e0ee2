import { InputError } from '../../../constructs/text/input-error.js';
import type { Ledger } from './files/ledger.js';
import { FILES } from './files/names.js';
import { describePins, describeResolutions } from './ipfs/describe.js';
import { type Pin, Pinner, skipped } from './ipfs/pinner.js';
import { writeQr } from './ipfs/qr.js';
import { repin, type Resolution } from './ipfs/repin.js';
import type { Outcome } from './outcome.js';
import { refusal } from './scrolls/guardrails.js';
import { isCid, type Scroll, takeInventory } from './scrolls/inventory.js';

interface Pinned {
  readonly pins: Pin[];
  readonly resolutions?: Resolution[];
  readonly scrolls?: Scroll[];
}

function pinGuarded({ checkout, settings }: Ledger, pinner: Pinner, paths: readonly string[]): Promise<Pin[]> {
  const sizes = new Map(paths.map((path) => [path, checkout.size(path)]));
  return pinner.pinFiles([...sizes.keys()], (path) => refusal(settings.guardrails, path, sizes.get(path) ?? 0));
}

async function pinLedger(ledger: Ledger, pinner: Pinner): Promise<Pinned> {
  const { outputs } = ledger;
  const scrolls = await takeInventory(ledger, { schema: false });
  if (ledger.settings.resolveMissing) {
    return { scrolls, ...(await repin(ledger, scrolls, { pinner, reseals: false })) };
  }
  const readable = scrolls.flatMap(({ path, sha256 }) => (sha256 ? path : []));
  const pins = [
    ...(await pinGuarded(ledger, pinner, readable)),
    ...scrolls.flatMap(({ path, sha256, errors }) => (sha256 ? [] : skipped(path, errors.join('; ')))),
    ...(await pinner.pinFiles(outputs.has(FILES.seal) ? [outputs.path(FILES.seal)] : [])),
  ];
  return { scrolls, pins };
}

/** Pins the named files; or else every scroll and the seal; or, to resolve missing CIDs, the scrolls without one. */
export async function pin(ledger: Ledger, files: readonly string[] = []): Promise<Outcome> {
  const { checkout, outputs, settings } = ledger;
  if (files.length > 0 && settings.resolveMissing) {
    throw new InputError('--resolve-missing takes no files. Choose scrolls with --allow.');
  }
  const pinner = new Pinner(ledger);
  const named = files.map((file) => checkout.name(file));
  const { pins, resolutions, scrolls }: Pinned =
    named.length > 0 ? { pins: await pinGuarded(ledger, pinner, named) } : await pinLedger(ledger, pinner);

  const pinned = pins.filter(({ status }) => status === 'pinned');
  const best = [FILES.report, FILES.plan].flatMap((name) => pinned.filter(({ path }) => path === outputs.path(name)));
  const qr = await writeQr(outputs, (best[0] ?? pinned[0] ?? scrolls?.find(({ cid }) => isCid(cid)))?.cid);

  const result = (['failed', 'pending', 'pinned'] as const).find((status) => pins.some((one) => one.status === status));
  const report = outputs.report(FILES.pins, {
    source: settings.source,
    result: result ?? 'skipped',
    failures: [...pinner.failures.values()],
    pins,
    cid_resolution: resolutions ?? [],
    qr,
  });
  const lines = [...(resolutions ? describeResolutions(resolutions) : describePins(pins)), ...pinner.failureLines];
  if (qr) lines.push(`ipfs://${qr.cid}`);
  return { ok: result !== 'failed', lines, report };
}
