// Small pieces that several views share.
import type { Phase, RunNode } from '../../workflows/model.js';
import type { RunSummary } from '../model.js';
import { h, svg, type Child } from './dom.js';
import { fileUrl } from './store.js';

export type Tone = 'good' | 'bad' | 'busy' | 'warn' | 'idle';

export interface Status {
  readonly label: string;
  readonly tone: Tone;
}

const TONES: Record<Phase, Tone> = {
  Pending: 'idle',
  Running: 'busy',
  Succeeded: 'good',
  Failed: 'bad',
  Error: 'bad',
  Skipped: 'idle',
  Omitted: 'idle',
};

export function statusOf({ phase, waiting, shown }: RunNode | RunSummary): Status {
  if (waiting) return { label: 'Needs approval', tone: 'warn' };
  if (shown && phase === 'Skipped') return { label: 'Shown, not run', tone: 'warn' };
  if (shown && phase === 'Succeeded') return { label: 'Partly run', tone: 'warn' };
  return { label: phase, tone: TONES[phase] };
}

/** Strokes on a 16 × 16 grid. Each tone has its own, so that none is told by colour alone. */
export const ICONS = {
  good: 'M3.5 8.5l3 3 6-7',
  bad: 'M4 4l8 8M12 4l-8 8',
  busy: 'M8 2.5A5.5 5.5 0 1 1 2.5 8',
  warn: 'M6 4v8M10 4v8',
  idle: 'M4.5 8h7',
  runs: 'M4.5 2.5v11l9-5.5z',
  events: 'M9 1.5L3 9h4.5L7 14.5 13 7H8.5z',
  dispatches: 'M14 2L2 7l5 2 2 5zM14 2L7 9',
  policy: 'M8 1.5l5.5 2V8c0 3-2.5 5.5-5.5 6.5C5 13.5 2.5 11 2.5 8V3.5z',
  ledger: 'M8 2l6 11.5H2z',
  download: 'M8 2v8M4.5 7L8 10.5 11.5 7M3 13.5h10',
  theme: 'M8 2a6 6 0 1 0 6 6A4.5 4.5 0 0 1 8 2z',
};

export const icon = (name: keyof typeof ICONS): Child =>
  svg(
    'svg',
    { class: `icon ${name}-icon`, viewBox: '0 0 16 16', 'aria-hidden': 'true' },
    svg('path', { d: ICONS[name] }),
  );

export const badge = ({ label, tone }: Status): Child => h(`span.badge.${tone}`, {}, icon(tone), label);

export const mark = (yes: boolean, label: string): Child =>
  h(`span.dot.${yes ? 'good' : 'idle'}`, { role: 'img', 'aria-label': label }, icon(yes ? 'good' : 'idle'));

export const none = (): Child => h('span.muted', {}, '–');

export const chips = (glyphs: readonly string[], tone?: Tone): Child =>
  glyphs.length === 0
    ? none()
    : h(
        'span.chips',
        {},
        glyphs.map((glyph) => h(`span.chip.${tone ?? 'plain'}`, { title: glyph }, glyph)),
      );

export const code = (text: string): Child => (text ? h('code', {}, text) : none());

export const note = (...text: Child[]): Child => h('p.note', {}, text);

export const card = (title: string, aside: Child, ...body: Child[]): Child =>
  h('section.card', { 'aria-label': title, 'data-key': title }, h('header', {}, h('h2', {}, title), aside), body);

export const heading = (title: Child, subtitle: Child, ...actions: Child[]): Child =>
  h('header.heading', {}, h('div', {}, h('h1', {}, title), h('p.muted', {}, subtitle)), h('div.actions', {}, actions));

export const empty = (title: string, ...body: Child[]): Child =>
  h('div.empty', {}, icon('ledger'), h('h2', {}, title), body);

export const stat = (label: string, value: Child, tone?: Tone): Child =>
  h(`div.stat.${tone ?? 'plain'}`, {}, h('dt', {}, label), h('dd', {}, value ?? none()));

export const facts = (entries: Readonly<Record<string, Child>>): Child =>
  h(
    'dl.facts',
    {},
    Object.entries(entries).map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]),
  );

export const row = (key: string | number, ...cells: Child[]): Child =>
  h(
    'tr',
    { 'data-key': key },
    cells.map((cell) => h('td', {}, cell)),
  );

export const table = (columns: readonly string[], rows: Child): Child =>
  h(
    'div.scroll',
    {},
    h(
      'table',
      {},
      h(
        'thead',
        {},
        h(
          'tr',
          {},
          columns.map((name) => h('th', { scope: 'col' }, name)),
        ),
      ),
      h('tbody', {}, rows),
    ),
  );

export const clock = (time: number | string): Child =>
  h('time', { title: new Date(time).toLocaleString() }, new Date(time).toLocaleTimeString([], { hourCycle: 'h23' }));

export function duration({ startedAt, finishedAt }: { startedAt?: number; finishedAt?: number }): string {
  if (startedAt === undefined || finishedAt === undefined) return '';
  const seconds = (finishedAt - startedAt) / 1000;
  return seconds < 60 ? `${seconds.toFixed(1)} s` : `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

export function download(run: string, path: string, label: string): Child {
  const href = fileUrl(run, path);
  if (!href) return h('span.muted', {}, `${label} (too large to embed)`);
  return h('a.download', { href, download: path.split('/').at(-1) }, icon('download'), label);
}

/** A submit handler that gets the form's fields. */
export const submit =
  (handle: (fields: FormData) => unknown) =>
  (event: SubmitEvent): void => {
    event.preventDefault();
    handle(new FormData(event.currentTarget as HTMLFormElement));
  };
