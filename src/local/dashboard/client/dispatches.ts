import type { DashboardState, Dispatch } from '../model.js';
import { h, type Child } from './dom.js';
import { badge, clock, empty, heading, note, row, stat, table } from './parts.js';

function pretty(body: string): string {
  try {
    return JSON.stringify(JSON.parse(body), null, 2);
  } catch {
    return body;
  }
}

export const dispatchTable = (dispatches: readonly Dispatch[]): Child =>
  table(
    ['Time', 'Target', 'Result', 'Request'],
    dispatches.map(({ id, time, target, ok, captured, result, method, url, body }) =>
      row(
        id,
        clock(time),
        h('strong', {}, target),
        [
          badge(ok ? { label: 'OK', tone: 'good' } : { label: 'Failed', tone: 'bad' }),
          h('p.muted', {}, captured && ok ? 'captured, not sent' : result),
        ],
        h(
          'details.request',
          {},
          h('summary', {}, h('code', {}, `${method} ${url}`)),
          h('pre.command', {}, pretty(body)),
        ),
      ),
    ),
  );

export function dispatchesView({ dispatches, services }: DashboardState): Child {
  const failed = dispatches.filter(({ ok }) => !ok).length;
  return [
    heading(
      'Dispatches',
      services.github
        ? `Requests to GitHub go to ${services.github}.`
        : 'Outgoing requests are captured here until a flag names a host.',
    ),
    h(
      'dl.stats',
      {},
      stat('OK', dispatches.length - failed, 'good'),
      stat('Failed', failed, failed > 0 ? 'bad' : undefined),
      stat('Captured', dispatches.filter(({ captured }) => captured).length),
    ),
    dispatches.length === 0
      ? empty(
          'No dispatches yet',
          note('A Mesh forwards allowed glyphs to its targets. Those requests, and any HTTP trigger’s, appear here.'),
        )
      : h('div.card', {}, dispatchTable(dispatches)),
  ];
}
