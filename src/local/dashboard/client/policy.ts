import type { DashboardState } from '../model.js';
import { h, type Child } from './dom.js';
import { empty, heading, mark, note, row, table } from './parts.js';
import { store, update } from './store.js';

const MAX_ROWS = 200;

const cell = (allowed: boolean): Child => mark(allowed, allowed ? 'allowed' : 'denied');

export function policyView({ policy }: DashboardState): Child {
  if (!policy) {
    return [
      heading('Policy', 'Which repository may run which glyph.'),
      empty('No policy', note('These manifests hold no glyph hub.')),
    ];
  }
  const matches = policy.repositories.filter(({ name }) => name.toLowerCase().includes(store.filter.toLowerCase()));
  const rows = matches
    .slice(0, MAX_ROWS)
    .map(({ name, allowed }) =>
      row(name, h('strong', {}, name), ...policy.glyphs.map((glyph) => cell(allowed.includes(glyph)))),
    );
  return [
    heading(
      'Policy',
      `${policy.strict ? 'Strict: each repository runs only what its allowlist names.' : 'Not strict: each listed repository runs any known glyph.'} Any other repository gets nothing.`,
      h('input', {
        type: 'search',
        value: store.filter,
        placeholder: 'Filter repositories',
        'aria-label': 'Filter repositories',
        oninput: (event) => update({ filter: (event.target as HTMLInputElement).value }),
      }),
    ),
    h(
      'div.card.matrix',
      {},
      table(['Repository', ...policy.glyphs], rows),
      matches.length === 0 && note('No repository matches.'),
      matches.length > MAX_ROWS && note(`${matches.length - MAX_ROWS} more. Narrow the filter to see them.`),
    ),
  ];
}
