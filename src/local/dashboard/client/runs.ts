import { isFailure, isFinished, type RunNode } from '../../workflows/model.js';
import type { DashboardState, RunDetail, RunSummary } from '../model.js';
import { dagPicture } from './dag.js';
import { h, type Child } from './dom.js';
import { firstRequest, sendForm } from './events.js';
import {
  badge,
  card,
  chips,
  clock,
  code,
  download,
  duration,
  empty,
  facts,
  heading,
  icon,
  note,
  row,
  statusOf,
  table,
} from './parts.js';
import { act, exported, route, runUrl, store, update } from './store.js';

const skipped = (node: RunNode): boolean =>
  node.parent !== undefined && !node.shown && (node.phase === 'Skipped' || node.phase === 'Omitted');

/** The step that the user picked, else the one that most needs a look. */
function selectedStep({ nodes }: RunDetail): RunNode | undefined {
  const steps = nodes.filter((node) => !nodes.some((other) => other.parent === node.path));
  return (
    steps.find((node) => node.path === store.task) ??
    steps.find((node) => node.waiting) ??
    steps.find((node) => isFailure(node.phase)) ??
    steps.findLast((node) => node.phase === 'Running') ??
    steps.find((node) => node.shown) ??
    steps.findLast((node) => node.log)
  );
}

function values(title: string, entries: Record<string, string>): Child {
  const shown = Object.entries(entries).map(([name, value]) => [name, code(value)]);
  return (
    shown.length > 0 &&
    h(
      'details',
      { 'data-key': title },
      h('summary', {}, `${title} (${shown.length})`),
      facts(Object.fromEntries(shown)),
    )
  );
}

function stepPanel(run: RunDetail, node: RunNode): Child {
  const answer = (label: string, approve: boolean): Child =>
    h(
      approve ? 'button.primary' : 'button',
      { disabled: !store.token, onclick: () => act(`${runUrl(run.name)}/answer`, { path: node.path, approve }) },
      label,
    );
  const details = [
    duration(node),
    node.exitCode && `exit ${node.exitCode}`,
    node.attempts > 1 && `${node.attempts} attempts`,
  ];
  return card(
    `Step ${node.path || node.name}`,
    h('div.actions', {}, h('span.muted', {}, details.filter(Boolean).join(' · ')), badge(statusOf(node))),
    node.waiting &&
      !exported &&
      h('div.approval', {}, 'This step waits for a person.', answer('Approve', true), answer('Reject', false)),
    node.waiting && facts(run.nodes.find(({ path }) => path === node.parent)?.inputs ?? {}),
    (node.shown ?? node.message) && note(node.shown ?? node.message),
    node.log
      ? h('div.log', { tabindex: 0, role: 'log', 'aria-label': 'Log' }, h('pre', {}, node.log))
      : !node.waiting && !node.message && note(isFinished(node.phase) ? 'It printed nothing.' : 'No output yet.'),
    values('Inputs', node.inputs),
    values('Outputs', node.outputs),
  );
}

const size = (bytes: number): string =>
  bytes < 1024
    ? `${bytes} B`
    : bytes < 2 ** 20
      ? `${(bytes / 1024).toFixed(1)} KiB`
      : `${(bytes / 2 ** 20).toFixed(1)} MiB`;

export const artifacts = (run: RunDetail): Child =>
  card(
    'Artifacts',
    h('span.muted', {}, run.artifacts.length + run.unlisted),
    run.artifacts.length === 0
      ? note(isFinished(run.phase) ? 'This run left no files.' : 'Files appear when the run ends.')
      : table(
          ['File', 'Size'],
          run.artifacts.map((file) => row(file.path, download(run.name, file.path, file.path), size(file.size))),
        ),
    run.unlisted > 0 && note(`${run.unlisted} more are not listed.`),
  );

export function runDetail(run: RunDetail): Child {
  const selected = selectedStep(run);
  const count = run.nodes.filter(skipped).length;
  const stop = h('button', { disabled: !store.token, onclick: () => act(`${runUrl(run.name)}/stop`) }, 'Stop');
  const save = h(
    'a.button',
    { href: `${runUrl(run.name)}/export`, download: `${run.name}.html` },
    icon('download'),
    'Export',
  );
  return [
    h(
      'section.card',
      { 'aria-label': 'Run' },
      h(
        'header',
        {},
        h(
          'div.title',
          {},
          h('h2', {}, run.name),
          h('p.muted', {}, clock(run.startedAt), run.finishedAt && ` · ${duration(run)}`),
        ),
        h('div.actions', { role: 'status' }, badge(statusOf(run))),
        !exported && run.ledger && h('a.button', { href: `#/ledger/${run.name}` }, 'Ledger'),
        !exported && (isFinished(run.phase) ? save : stop),
      ),
      run.message && h(isFailure(run.phase) ? 'p.banner.bad' : 'p.note', {}, run.message),
      dagPicture(
        run.nodes,
        (node) => !store.showSkipped && skipped(node),
        selected,
        (node) => {
          // A newer run must not take the place of one that the user is looking into.
          if (!exported) history.replaceState(null, '', `#/runs/${run.name}`);
          update({ task: node.path });
        },
      ),
      count > 0 &&
        h(
          'label.check.footnote',
          {},
          h('input', {
            type: 'checkbox',
            checked: store.showSkipped,
            oninput: () => update({ showSkipped: !store.showSkipped }),
          }),
          `Show ${count} skipped`,
        ),
    ),
    selected && stepPanel(run, selected),
    artifacts(run),
  ];
}

function runLink(run: RunSummary): Child {
  const { label, tone } = statusOf(run);
  return h(
    'a.run',
    { href: `#/runs/${run.name}`, 'data-key': run.name, 'aria-current': run.name === store.run?.name && 'true' },
    h(`span.dot.${tone}`, {}, icon(tone)),
    h(
      'span.title',
      {},
      run.glyphs.length > 0 ? chips(run.glyphs) : h('strong', {}, run.name),
      h('span.muted', {}, `${label} · `, clock(run.startedAt)),
    ),
  );
}

export function runsView(state: DashboardState): Child {
  const gone =
    route().name && empty('No such run', note('Only the newest runs are kept, and none outlasts a restart.'));
  return [
    heading('Runs', 'Each triggered DAG, as processes on this machine.', sendForm(state)),
    state.runs.length === 0
      ? firstRequest('No runs yet', state)
      : h(
          'div.split',
          {},
          h('nav.card.runs', { 'aria-label': 'Runs' }, state.runs.map(runLink)),
          h('div.stack', {}, store.run ? runDetail(store.run) : gone),
        ),
  ];
}
