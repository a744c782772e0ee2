import type { DashboardState, ExportedRun } from '../model.js';
import { dispatchesView, dispatchTable } from './dispatches.js';
import { h, patch, type Child } from './dom.js';
import { eventsTable, eventsView } from './events.js';
import { ledgerReport, ledgerView } from './ledger.js';
import { card, icon, submit } from './parts.js';
import { policyView } from './policy.js';
import { runDetail, runsView } from './runs.js';
import { connect, exported, route, setToken, store, update } from './store.js';

interface View {
  readonly id: 'runs' | 'events' | 'dispatches' | 'policy' | 'ledger';
  readonly title: string;
  readonly render: (state: DashboardState) => Child;
  readonly count?: (state: DashboardState) => number;
}

const RUNS: View = { id: 'runs', title: 'Runs', render: runsView, count: ({ runs }) => runs.length };
const VIEWS: readonly View[] = [
  RUNS,
  { id: 'events', title: 'Events', render: eventsView, count: ({ events }) => events.length },
  { id: 'dispatches', title: 'Dispatches', render: dispatchesView, count: ({ dispatches }) => dispatches.length },
  { id: 'policy', title: 'Policy', render: policyView },
  { id: 'ledger', title: 'Δ135', render: ledgerView },
];

const { dataset } = document.documentElement;

function switchTheme(): void {
  const dark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = dark ? 'light' : 'dark';
  localStorage.setItem('theme', dataset.theme);
}

const topBar = (...middle: Child[]): Child =>
  h(
    'header.top',
    {},
    h('span.brand', {}, icon('ledger'), 'glyphwork', h('span.muted', {}, exported ? 'exported run' : 'dev')),
    middle,
    h('button.quiet', { onclick: switchTheme, 'aria-label': 'Switch between light and dark' }, icon('theme')),
  );

const banners = (): Child => [
  !store.online &&
    h(
      'p.banner.bad',
      { role: 'alert' },
      'The server does not answer. This page catches up when glyphwork dev runs again.',
    ),
  store.state?.problem &&
    h(
      'div.banner.bad',
      { role: 'alert' },
      h('strong', {}, 'The last change could not be loaded. The version before it is still served.'),
      h('pre', {}, store.state.problem),
    ),
  store.error &&
    h(
      'p.banner.bad.actions',
      { role: 'alert' },
      store.error,
      h('button', { onclick: () => update({ error: undefined }) }, 'Dismiss'),
    ),
  !store.token &&
    h(
      'form.banner.actions',
      { onsubmit: submit((fields) => setToken(String(fields.get('token')).trim())) },
      'Read-only. To start or approve runs, enter the token that the terminal shows.',
      h('input', { name: 'token', type: 'password', required: true, autocomplete: 'off', 'aria-label': 'Token' }),
      h('button', {}, 'Unlock'),
    ),
];

function livePage(): Child {
  const { state } = store;
  const view = VIEWS.find(({ id }) => id === route().view) ?? RUNS;
  const tab = ({ id, title, count }: View): Child =>
    h(
      'a',
      { href: `#/${id}`, 'aria-current': id === view.id && 'page' },
      id !== 'ledger' && icon(id),
      title,
      (state && count?.(state) && h('span.count', {}, count(state))) || null,
    );
  document.title = `${view.title} · glyphwork`;
  return [
    topBar(
      h('nav', { 'aria-label': 'Views' }, VIEWS.map(tab)),
      h(`span.source.${store.online ? 'good' : 'bad'}`, {}, state?.source),
    ),
    h('main.stack', { 'data-key': view.id }, h('div.stack.banners', {}, banners()), state && view.render(state)),
  ];
}

function exportedPage({ state, run }: ExportedRun): Child {
  document.title = `${run.name} · glyphwork`;
  return [
    topBar(h('span.source.idle', {}, state.source)),
    h(
      'main.stack',
      {},
      state.events.length > 0 && card('Event', null, eventsTable(state)),
      runDetail(run),
      state.dispatches.length > 0 && card('Dispatches', null, dispatchTable(state.dispatches)),
      run.ledger && ledgerReport(run, run.ledger, state.services),
    ),
  ];
}

const theme = localStorage.getItem('theme');
if (theme) dataset.theme = theme;
const app = document.getElementById('app');
if (app) connect(() => patch(app, h('div', { id: 'app' }, exported ? exportedPage(exported) : livePage())));
