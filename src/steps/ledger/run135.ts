import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { dig, lazyRows } from './files/json.js';
import type { Ledger } from './files/ledger.js';
import { FILES } from './files/names.js';
import { describePins, describeResolutions } from './ipfs/describe.js';
import { type Pin, Pinner } from './ipfs/pinner.js';
import { writeQr } from './ipfs/qr.js';
import { repin, type Resolution } from './ipfs/repin.js';
import type { Outcome } from './outcome.js';
import { logOf, NO_LOG } from './rekor/log.js';
import type { Logged } from './rekor/record.js';
import { reportValidation } from './scan.js';
import { isCid, type Scroll, summarize, takeInventory } from './scrolls/inventory.js';
import { seal } from './seal.js';
import { NO_SIGNER, Signer } from './sigstore/signer.js';

const PHASES = ['ΔSCAN_LAUNCH', 'ΔMESH_BROADCAST_ENGINE', 'ΔSEAL_ALL'];

/** The services of one run. A failure is noted and the run goes on, so that its report is always written. */
class Run {
  readonly lines: string[] = [];
  readonly failures: string[] = [];
  readonly pins: Pin[] = [];
  readonly execute: boolean;
  readonly pinner: Pinner | undefined;
  private readonly signer;
  private readonly log;

  /** Reads every setting now, so that a wrong one stops the run before it has changed anything. */
  constructor(private readonly ledger: Ledger) {
    const { settings } = ledger;
    this.execute = settings.run135.execute && !settings.run135.dryRun;
    if (!this.execute) return;
    this.pinner = new Pinner(ledger);
    this.log = settings.run135.rekor ? logOf(settings) : undefined;
    this.signer = this.log ? Signer.required(settings) : Signer.from(settings);
  }

  /** A plan assumes that the run which carries it out will have a signer. */
  get reseals(): boolean {
    return !this.execute || this.signer !== undefined;
  }

  async seal() {
    const { execute, signer, log, ledger } = this;
    if (!execute) return undefined;
    if (!signer) this.lines.push(`Not sealed: ${NO_SIGNER}.`);
    const sealed = signer && (await this.attempt(() => seal(ledger, signer)));
    this.lines.push(...(sealed?.lines ?? []));
    if (ledger.settings.run135.rekor && !log) this.lines.push(NO_LOG);
    return sealed?.report;
  }

  async record(path: string | undefined): Promise<Logged | undefined> {
    const { ledger, log, signer } = this;
    if (!log || !signer || !path) return undefined;
    const { record, describeLogged } = await import('./rekor/record.js');
    const logged = await this.attempt(() => record(ledger, log, signer, path));
    if (logged) this.lines.push(describeLogged(logged));
    return logged;
  }

  async pin(...paths: (string | undefined)[]): Promise<void> {
    if (!this.pinner || !this.ledger.settings.run135.pin) return;
    const pins = await this.pinner.pinFiles(paths.flatMap((path) => path ?? []));
    this.pins.push(...pins);
    this.notePinFailure(pins);
  }

  notePinFailure(pins: readonly Pin[]): void {
    const reason = pins.find(({ status }) => status === 'failed')?.reason;
    if (reason && !this.failures.includes(reason)) this.failures.push(reason);
  }

  cidOf(path: string): string | undefined {
    return this.pins.find((pin) => pin.path === path && pin.status === 'pinned')?.cid ?? undefined;
  }

  private async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.failures.push(messageOf(error));
      return undefined;
    }
  }
}

/**
 * The rewrites that a run reported before it was cut short. Its retry finds those scrolls resolved, yet must arrive at
 * the same report, or the log would get a second entry.
 */
function interruptedRewrites({ checkout, outputs }: Ledger, scrolls: readonly Scroll[]): Resolution[] {
  try {
    if (!outputs.has(FILES.report)) return [];
    const last = outputs.read(FILES.glyph)?.last_run;
    const { sha256 } = checkout.digest(outputs.path(FILES.report));
    if (dig(last, 'report_sha256') === sha256 && dig(last, 'status') !== 'failed') return [];
    const rows = outputs.read(FILES.report)?.cid_resolution;
    if (!Array.isArray(rows)) return [];
    const cids = new Map(scrolls.map(({ path, cid }) => [path, cid]));
    return (rows as Resolution[]).filter((row) => row?.action === 'repinned' && cids.get(row.path) === row.cid);
  } catch (error) {
    // Reports of another tool, under the same names.
    if (error instanceof InputError) return [];
    throw error;
  }
}

async function resolveMissing(ledger: Ledger, run: Run, scrolls: Scroll[]) {
  if (!ledger.settings.resolveMissing) return { scrolls, resolutions: [] };
  const earlier = run.execute ? interruptedRewrites(ledger, scrolls) : [];
  const { resolutions, pins } = await repin(ledger, scrolls, { pinner: run.pinner, reseals: run.reseals });
  run.notePinFailure(pins);
  run.lines.push(...describeResolutions(resolutions));
  return {
    scrolls: resolutions.some(({ action }) => action === 'repinned') ? await takeInventory(ledger) : scrolls,
    resolutions: [...earlier, ...resolutions].sort((a, b) => (a.path < b.path ? -1 : 1)),
  };
}

/**
 * A file is final before anything vouches for it, which fixes the order: scrolls, plan and event, seal, report. The
 * report cannot hold its own proof or CID, so those go into the glyph file, which nothing vouches for.
 */
export async function run135(ledger: Ledger): Promise<Outcome> {
  const { checkout, outputs, settings } = ledger;
  const run = new Run(ledger);
  const mode = run.execute ? 'execute' : 'dry-run';
  const [planPath, reportPath] = [outputs.path(FILES.plan), outputs.path(FILES.report)];
  const eventPath = run.execute ? outputs.path(FILES.event) : undefined;

  const { scrolls, resolutions } = await resolveMissing(ledger, run, await takeInventory(ledger));
  run.lines.unshift(...reportValidation(ledger, scrolls));

  const plan = outputs.stableReport(FILES.plan, {
    scroll_name: 'Δ135_TRIGGER',
    initiator: settings.initiator,
    source: settings.source,
    phases: PHASES,
    summary: summarize(scrolls),
    inputs: scrolls.map(({ path }) => path),
  });
  const event = run.execute
    ? outputs.stableReport(FILES.event, {
        event_name: 'ΔMESH_EVENT_135',
        trigger: 'Δ135',
        source: settings.source,
        affected: lazyRows(scrolls, ({ path, cid, scroll_name }) => ({
          path,
          cid: isCid(cid) ? cid : null,
          scroll_name,
        })),
        actions: PHASES,
      })
    : null;

  const sealed = await run.seal();
  const sealLogged = await run.record(sealed?.path);
  await run.pin(planPath, eventPath, sealed?.path);

  const status = (): string => (run.failures.length > 0 ? 'failed' : run.execute ? 'done' : 'planned');
  const qr = await writeQr(outputs, run.cidOf(planPath) ?? scrolls.find(({ cid }) => isCid(cid))?.cid);
  outputs.stableReport(FILES.report, {
    plan,
    event,
    result: { mode, status: status(), seal: sealed ?? null, rekor: sealLogged ?? null, failures: run.failures },
    pins: run.pins,
    cid_resolution: resolutions,
    validation_report: outputs.path(FILES.validation),
    qr,
  });

  // A retry replaces the report of a failed run, so that one is not published.
  const published = run.failures.length === 0 ? reportPath : undefined;
  const logged = await run.record(published);
  await run.pin(published);

  const lastRun = {
    mode,
    status: status(),
    failures: run.failures,
    pins: run.pins,
    qr: (await writeQr(outputs, run.cidOf(reportPath))) ?? qr,
    report_path: reportPath,
    report_sha256: checkout.digest(reportPath).sha256,
    mesh_event_path: eventPath ?? null,
    seal_path: sealed?.path ?? null,
    rekor_proof: logged?.proof ?? null,
    rekor_uuid: logged?.uuid ?? null,
    rekor_logIndex: logged?.logIndex ?? null,
  };
  const { summary, inputs } = plan;
  const report = outputs.report(FILES.glyph, { summary, inputs: inputs.slice(0, 50), last_run: lastRun });

  const failures = new Set([...(run.pinner?.failures.values() ?? []), ...run.failures]);
  const lines = [
    ...run.lines,
    ...(run.pins.length > 0 ? describePins(run.pins) : []),
    ...[...failures].map((failure) => `failed: ${failure}`),
    ...(lastRun.qr ? [`ipfs://${lastRun.qr.cid}`] : []),
    run.execute ? `Report: ${reportPath}` : `Planned only; --execute carries it out. Plan: ${planPath}`,
  ];
  return { ok: run.failures.length === 0, lines, report };
}
