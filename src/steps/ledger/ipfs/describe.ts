import { some } from '../outcome.js';
import { NO_SERVICE, type Pin } from './pinner.js';
import type { Resolution } from './repin.js';

function describe(title: string, rows: readonly { path: string; state: string; reason: string | null }[]): string[] {
  const counts = new Map<string, number>();
  for (const { state } of rows) counts.set(state, (counts.get(state) ?? 0) + 1);
  const tally = [...counts].map(([state, n]) => `${n} ${state}`).join(', ') || 'nothing to do';
  const skips = rows.filter(({ state }) => state === 'skipped');
  return [
    `${title}: ${tally}${counts.has('pending') ? `; ${NO_SERVICE}` : ''}.`,
    ...some(skips.map(({ path, reason }) => `skipped: ${path}: ${reason}`)),
  ];
}

export const describePins = (pins: readonly Pin[]): string[] =>
  describe(
    'Pins',
    pins.map(({ path, status, reason }) => ({ path, state: status, reason })),
  );

export const describeResolutions = (resolutions: readonly Resolution[]): string[] =>
  describe(
    'Unresolved scrolls',
    resolutions.map(({ path, action, reason }) => ({ path, state: action, reason })),
  );
