import fc from 'fast-check';

/** Scalars that one YAML parser or another takes for something else. */
export const AWKWARD_SCALARS = [
  '0o17 0X1F 0b1 017 1_000 1e3 e5 6063e25 1.10 .5 -.inf .NaN +1 1:30 2001-01-01 2001-12-14t21:59:43Z'.split(' '),
  'y N yes On OFF ~ null NULL true = << --- ... - -- -a ? a: :a # a#b *a &a !a %a @a `a | > [ ] { } , \' " \\'.split(
    ' ',
  ),
  ['', ' ', 'a: b', 'a #b', '- a', 'a ', ' a', '\ta\nb', 'a\n\tb', ' a\nb', 'a\n', 'a\n\n', '\na', 'a\n ', 'a\n  \nb'],
  [
    'a\r\nb',
    'a\n---\nb',
    'a\n# b',
    '\0',
    '\x1b',
    '\x7f',
    '\x85',
    '\xa0',
    '\u2028',
    '\ufeff',
    '\uffff',
    'Δ',
    '🇳🇴',
    '__proto__',
  ],
  ['k'.repeat(1100), `${'long '.repeat(500)}end`],
].flat();

const piece = fc.oneof(
  fc.constantFrom(...AWKWARD_SCALARS.filter(({ length }) => length < 50)),
  fc.constantFrom('\n', ' ', '\t', 'a'),
  fc.string({ unit: 'binary', maxLength: 3 }),
);
const string = fc.array(piece, { maxLength: 5 }).map((pieces) => pieces.join(''));

/** Documents that hold each string as a key, a value and an item, first and last, at several depths. */
export const awkwardDocuments = (count: number): object[] =>
  [...AWKWARD_SCALARS, ...fc.sample(string, { seed: 135, numRuns: count })].map((each) => ({
    keyed: { [each]: each },
    list: [each, [each, []], { [each]: [each], empty: {} }],
    plain: [1, -1.5, true],
    last: each,
  }));
