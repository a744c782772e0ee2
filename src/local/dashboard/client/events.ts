import type { DashboardState, EventRecord } from '../model.js';
import { h, type Child } from './dom.js';
import { badge, chips, clock, empty, heading, none, note, row, statusOf, submit, table } from './parts.js';
import { act, exported, store } from './store.js';

/** Sends a request through the hub, and goes to the run that it started, or to the reason that it started none. */
export async function send(url: string, body: object, view: string): Promise<void> {
  const event = await act<EventRecord>(url, body);
  if (event) location.hash = event.runs[0] ? `#/${view}/${event.runs[0]}` : '#/events';
}

export const sendForm = ({ policy }: DashboardState): Child =>
  policy &&
  h(
    'form.actions',
    { onsubmit: submit((fields) => send('/api/emit', { glyphs: fields.get('glyphs') }, 'runs')) },
    h('input', {
      name: 'glyphs',
      required: true,
      list: 'glyphs',
      autocomplete: 'off',
      placeholder: 'ΔSEAL_ALL',
      'aria-label': 'Glyphs',
    }),
    h(
      'datalist',
      { id: 'glyphs' },
      policy.glyphs.map((value) => h('option', { value })),
    ),
    h('button.primary', { disabled: !store.token }, 'Send'),
  );

export const firstRequest = (title: string, { curl }: DashboardState): Child =>
  empty(
    title,
    curl
      ? [
          note('Send a request to start one:'),
          h(
            'pre.command',
            {},
            curl.replace('$GLYPHWORK_TOKEN', (name) => store.token ?? name),
          ),
        ]
      : note('Send a request to one of the endpoints that the terminal lists.'),
  );

function outcome(event: EventRecord, { runs }: DashboardState): Child {
  const started = event.runs.flatMap((name) => runs.find((run) => run.name === name) ?? []);
  return [
    event.refused && badge({ label: 'Refused', tone: 'bad' }),
    started.map((run) => h('a', { href: !exported && `#/runs/${run.name}`, title: run.name }, badge(statusOf(run)))),
    event.notes.map((text) => h('p.muted', {}, text)),
    event.runs.length + event.notes.length === 0 && none(),
  ];
}

export const eventsTable = (state: DashboardState): Child =>
  table(
    ['Time', 'Event', 'Requested', 'Unknown', 'Allowed', 'Denied', 'Outcome'],
    state.events.map((event) => {
      const { requested = [], unknown = [], allowed = [], denied = [], repository } = event.verdict ?? {};
      return row(
        event.id,
        clock(event.time),
        [h('strong', {}, event.type), h('p.muted', {}, repository || event.endpoint)],
        chips(requested),
        chips(unknown, 'warn'),
        chips(allowed, 'good'),
        chips(denied, 'bad'),
        outcome(event, state),
      );
    }),
  );

export const eventsView = (state: DashboardState): Child => [
  heading('Events', 'What arrived, and what the policy made of it.', sendForm(state)),
  state.events.length === 0 ? firstRequest('No events yet', state) : h('div.card', {}, eventsTable(state)),
];
