import { plain } from '../steps/ledger/outcome.js';
import type { Run, RunSummary } from './run-status.js';

/** Text from a cluster must not steer the terminal. */
export const printable = (text: string): string => text.split('\n').map(plain).join('\n');

function age(since: string): string {
  const seconds = Math.max(0, Date.now() - Date.parse(since)) / 1000;
  const [unit, size] = Object.entries({ d: 86_400, h: 3600, m: 60 }).find(([, each]) => seconds >= 2 * each) ?? [
    's',
    1,
  ];
  return `${Math.floor(seconds / size)}${unit}`;
}

function detail({ deadLetter, target, waiting, allowed, denied, phase, message }: Run): string {
  return [
    deadLetter && `dead letter for ${target ?? 'an unnamed target'}`,
    allowed.join(', '),
    denied.length > 0 && `denied ${denied.join(', ')}`,
    waiting.length > 0 && `waits at ${waiting.join(', ')}`,
    ['Pending', 'Error'].includes(phase) && message,
  ]
    .filter(Boolean)
    .join('; ');
}

/** Gives a function that lays out rows. Columns only grow, so that rows that are printed later line up too. */
function columns(widths: number[] = []): (rows: readonly (readonly string[])[]) => string {
  return (rows) => {
    for (const row of rows) row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
    const line = (row: readonly string[]): string => row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  ');
    return printable(rows.map((row) => line(row).replaceAll('\n', ' ').trimEnd()).join('\n'));
  };
}

/** Gives a function that lays out runs, under a heading the first time. */
export function runTable(withNamespace: boolean): (runs: readonly Run[]) => string {
  const layOut = columns([0, 'Succeeded'.length]);
  const heading = [['NAME', 'PHASE', 'AGE', 'REPOSITORY', 'DETAIL']];
  const nameOf = (run: Run): string => (withNamespace ? `${run.namespace}/${run.name}` : run.name);
  return (runs) =>
    layOut([
      ...heading.splice(0),
      ...runs.map((run) => [nameOf(run), run.phase, age(run.created), run.repository ?? '-', detail(run)]),
    ]);
}

export function summaryText(run: RunSummary): string {
  const steps = columns()(run.steps.map(({ path, phase, message }) => [path, phase, message ?? '']));
  const head = `${run.name}: ${run.phase}${run.message ? ` (${run.message})` : ''}`;
  return printable(run.summary ?? `${head}\n\n${steps}`.trimEnd());
}
