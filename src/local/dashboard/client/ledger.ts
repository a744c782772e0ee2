// The Δ135 view: what the latest ledger run reported, and the controls that start another.
import { isFailure, isFinished } from '../../workflows/model.js';
import {
  RUN_135,
  type DashboardState,
  type LedgerView,
  type Pin,
  type RunControls,
  type RunDetail,
  type Services,
} from '../model.js';
import { h, type Child } from './dom.js';
import { send } from './events.js';
import {
  badge,
  card,
  clock,
  code,
  download,
  empty,
  facts,
  heading,
  mark,
  none,
  note,
  row,
  stat,
  statusOf,
  submit,
  table,
  type Tone,
} from './parts.js';
import { artifacts } from './runs.js';
import { fileUrl, store } from './store.js';

const DEFAULT_MAX_BYTES = '10485760';
const PIN_TONES: Record<string, Tone> = { pinned: 'good', repinned: 'good', pending: 'warn', failed: 'bad' };

function controls({ policy }: DashboardState): Child {
  const start = (fields: FormData): Promise<void> => {
    const text = (name: string): string => String(fields.get(name));
    const body: RunControls = {
      execute: fields.has('execute'),
      resolve: fields.has('resolve'),
      pin: fields.has('pin'),
      rekor: fields.has('rekor'),
      maxBytes: text('maxBytes'),
      allow: text('allow'),
      deny: text('deny'),
    };
    return send('/api/run135', body, 'ledger');
  };
  const check = (name: string, label: string): Child =>
    h('label.check', {}, h('input', { type: 'checkbox', name }), label);
  const field = (name: string, label: string, props: object): Child =>
    h('label.field', {}, label, h('input', { name, ...props }));
  return card(
    'Run controls',
    h('span.muted', {}, 'Without Execute it only plans'),
    policy?.glyphs.includes(RUN_135)
      ? h(
          'form.controls',
          { onsubmit: submit(start) },
          h(
            'div.checks',
            {},
            check('execute', 'Execute'),
            check('resolve', 'Resolve missing'),
            check('pin', 'Pin'),
            check('rekor', 'Rekor'),
          ),
          field('maxBytes', 'Max bytes', { type: 'number', min: 1, placeholder: 'as in the manifests' }),
          field('allow', 'Allow', { placeholder: 'globs, comma-separated' }),
          field('deny', 'Deny', { placeholder: 'globs, comma-separated' }),
          h('button.primary', { disabled: !store.token }, 'Run Δ135'),
        )
      : note(`These manifests have no ${RUN_135} glyph.`),
  );
}

function validation({ validation: report }: LedgerView): Child {
  if (!report)
    return card('Validation', badge({ label: 'Not run', tone: 'idle' }), note('This run validated no scrolls.'));
  return card(
    'Validation',
    badge(
      report.invalid > 0 ? { label: `${report.invalid} invalid`, tone: 'bad' } : { label: 'All valid', tone: 'good' },
    ),
    report.invalid === 0
      ? note('No scroll has an error.')
      : table(
          ['Scroll', 'Errors'],
          report.results.map(({ path, errors }) =>
            row(
              path,
              code(path),
              errors.map((text) => h('p', {}, text)),
            ),
          ),
        ),
  );
}

function rekor(run: string, { proofs }: LedgerView, services: Services): Child {
  if (proofs.length === 0) {
    return services.rekor
      ? card('Rekor', badge({ label: 'Not logged', tone: 'idle' }), note('This run made no entry.'))
      : card(
          'Rekor',
          badge({ label: 'Not configured', tone: 'idle' }),
          note('Start dev with ', code('--rekor URL'), ' to log seals and reports.'),
        );
  }
  return card(
    'Rekor',
    badge({ label: 'Logged', tone: 'good' }),
    table(
      ['File', 'Index', 'Proof'],
      proofs.map(({ path, index, uuid, file }) =>
        row(
          path,
          code(path.split('/').at(-1) ?? ''),
          h('span', { title: uuid }, index),
          file ? download(run, file, 'Download') : none(),
        ),
      ),
    ),
  );
}

const pinTable = (pins: readonly Pin[]): Child =>
  table(
    ['File', 'Status', 'Kubo', 'Pinata', 'CID'],
    pins.map(({ path, status, service, cid, reason }) =>
      row(
        path,
        code(path),
        [badge({ label: status, tone: PIN_TONES[status] ?? 'idle' }), h('p.muted', {}, reason)],
        ...['kubo', 'pinata'].map((name) => mark(service === name, service === name ? 'held' : 'not held')),
        code(cid),
      ),
    ),
  );

function pinning({ pins, resolution }: LedgerView, { ipfs, pinata }: Services): Child {
  const service = (name: string, url?: string): Child =>
    badge(url ? { label: name, tone: 'good' } : { label: `${name} not configured`, tone: 'idle' });
  return [
    card(
      'Pinning',
      h('div.actions', {}, service('Kubo', ipfs), service('Pinata', pinata)),
      pins.length > 0 ? pinTable(pins) : note('This run pinned nothing.'),
    ),
    resolution.length > 0 && card('CID resolution', null, pinTable(resolution)),
  ];
}

function latestCid(run: string, { latest }: LedgerView): Child {
  const src = latest?.qr && fileUrl(run, latest.qr);
  return card(
    'Latest CID',
    null,
    latest
      ? h(
          'div.qr',
          {},
          src && h('img', { src, alt: `QR code of ipfs://${latest.cid}`, width: 128, height: 128 }),
          code(`ipfs://${latest.cid}`),
        )
      : note('This run wrote no CID.'),
  );
}

export const ledgerReport = (run: RunDetail, ledger: LedgerView, services: Services): Child => [
  h(
    'dl.stats',
    {},
    stat('Ledger files', ledger.files),
    stat('Unresolved CIDs', ledger.unresolved, ledger.unresolved ? 'warn' : undefined),
    stat('Last run’s mode', ledger.mode),
    stat('Last run’s time', clock(ledger.time ?? run.startedAt)),
  ),
  h(
    'div.columns',
    {},
    validation(ledger),
    rekor(run.name, ledger, services),
    card(
      'Guardrails',
      null,
      facts({
        'Max bytes': code(ledger.guardrails?.maxBytes || DEFAULT_MAX_BYTES),
        Allow: ledger.guardrails?.allow ? code(ledger.guardrails.allow) : 'every scroll',
        Deny: ledger.guardrails?.deny ? code(ledger.guardrails.deny) : 'none',
      }),
    ),
    latestCid(run.name, ledger),
  ),
  pinning(ledger, services),
];

export function ledgerView(state: DashboardState): Child {
  const { run } = store;
  const link = run && h('a', { href: `#/runs/${run.name}` }, run.name);
  const missing = (): Child => {
    if (!run) return empty('No ledger run yet', note('Run Δ135 above, or send a glyph that scans or pins the ledger.'));
    if (!isFinished(run.phase))
      return empty('Running', note('Its reports appear when it ends. Follow it at ', link, '.'));
    return empty(
      isFailure(run.phase) ? 'The run failed' : 'No report',
      note('It wrote no ledger report. Its logs are at ', link, '.'),
    );
  };
  return [
    heading(
      'Δ135',
      run ? ['The ledger as ', link, ' left it.'] : 'Initiate, expand, seal.',
      run && badge(statusOf(run)),
    ),
    controls(state),
    run?.ledger ? [ledgerReport(run, run.ledger, state.services), artifacts(run)] : missing(),
  ];
}
