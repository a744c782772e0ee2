import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { decodeText, encodeText } from '../../../../constructs/text/decode.js';
import { folder } from './folder.js';

const noise = fc.array(
  fc.constantFrom(
    '',
    '# tag: old',
    '   # Größe 😀',
    'KEY: 1.10',
    "KEY:   'x'  # y",
    'KEY: [a,b ,  {tag: c}]',
    'KEY: |\n  line\n\n  more',
    'KEY:\n    - a\n    -   b',
  ),
  { maxLength: 4 },
);

const layout = fc.record({
  above: noise,
  below: noise,
  indent: fc.constantFrom(' ', '  ', '     '),
  gap: fc.constantFrom(' ', '   ', ' &anchor ', ' !!str '),
  old: fc.constantFrom('v1', '1.9', '"v1"', "'v1'", '""', 'old'),
  comment: fc.constantFrom('', '  ', ' # old', '   #"x"'),
  eol: fc.constantFrom('\n', '\r\n'),
  last: fc.constantFrom('', '\n', '\n\n', '\n---\nother: 1\n'),
  form: fc.constantFrom(
    { encoding: 'utf-8', bom: false },
    { encoding: 'utf-8', bom: true },
    { encoding: 'utf-16le', bom: true },
    { encoding: 'utf-16be', bom: true },
  ),
});

const tag = fc.oneof(
  fc.stringMatching(/^[0-9][0-9e._xb-]{0,6}$/),
  fc.stringMatching(/^\w[\w.-]{0,20}$/),
  fc.constantFrom('true', 'No', 'y', 'NULL', 'off'),
);
const anyLine = fc.string({ unit: fc.constantFrom(...'a1 :#\'"\\{}[],&*!|>%@`-?é'), minLength: 1, maxLength: 6 });

it("an edit changes only the value's bytes, and the value reads back as the same string", async () => {
  const ways = fc.oneof(
    fc.record({ version: fc.oneof(tag, anyLine), edit: fc.constant({ yaml: 'image.current', write: 'version' }) }),
    fc.record({ version: tag, edit: fc.constant({ regex: 'current: +(?:[&!]\\S+ )?(?<tag>.*)' }) }),
  );
  await fc.assert(
    fc.asyncProperty(
      layout,
      ways,
      async ({ above, below, indent, gap, old, comment, eol, last, form }, { version, edit }) => {
        const lines = (items, prefix) => items.map((line, index) => line.replace('KEY', prefix + index));
        const before = [...lines(above, 'a'), 'image:', `${indent}current:${gap}`].join('\n').replaceAll('\n', eol);
        const after = ([comment, ...lines(below, 'b')].join('\n') + last).replaceAll('\n', eol);
        const files = folder({ 'v.yaml': encodeText({ ...form, text: before + old + after }) });

        await files.promote(version, { file: 'v.yaml', ...edit });

        const bytes = readFileSync(join(files.dir, 'v.yaml'));
        const { text } = decodeText(bytes, 'v.yaml');
        const written = text.slice(before.length, text.length - after.length);
        expect(bytes).toEqual(encodeText({ ...form, text: before + written + after }));
        expect(['1.1', '1.2'].map((yaml) => parse(`v: ${written}`, { version: yaml }).v)).toEqual([version, version]);
        expect(/^["']/.test(old) ? written[0] : old[0]).toBe(old[0]);
        expect(await files.promote(version, { file: 'v.yaml', ...edit })).toEqual([]);
      },
    ),
    { seed: 20_261_220, numRuns: 300 },
  );
});
