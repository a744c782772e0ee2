import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { toYaml } from '../../../constructs/index.js';
import { awkwardDocuments } from './awkward.js';

it.each(['1.1', '1.2'])('any string reads back under YAML %s', (version) => {
  for (const document of awkwardDocuments(500)) {
    const yaml = toYaml(document);
    expect(JSON.stringify(parse(yaml, { version })), yaml).toBe(JSON.stringify(document));
  }
});

it('writes for a reader: keys in order, few quotes, scripts as blocks', () => {
  const document = {
    name: 'a',
    image: 'node:22',
    args: ['--flag', 'a "b"', '{"a": 1}'],
    log: {},
    source: 'a\n\n  b\n',
  };
  expect(toYaml(document, { left: undefined, next: 1 })).toBe(
    `name: a
image: node:22
args:
  - --flag
  - a "b"
  - '{"a": 1}'
log: {}
source: |
  a

    b
---
next: 1
`,
  );
});

it('refuses what is not text or not a number', () => {
  expect(() => toYaml({ a: '\ud83c' })).toThrow('half of a surrogate pair');
  expect(() => toYaml({ a: Number.NaN })).toThrow('not a JSON number');
});
