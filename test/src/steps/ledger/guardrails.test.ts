import { expect, test } from 'vitest';
import { fnmatch } from '../../../../src/steps/ledger/scrolls/guardrails.js';

// Each answer is that of Python 3's fnmatch.fnmatchcase.
test.each([
  ['a/b/c.json', '*.json', true],
  ['a/b/c.json', 'a/*.json', true],
  ['a/c.json', 'a/**/c.json', false],
  ['a/b/c.json', 'c.json', false],
  ['a/b', 'a?b', true],
  ['.hidden', '*', true],
  ['A.json', 'a.json', false],
  ['a\nb', 'a*b', true],
  ['😀', '?', true],
  ['b', '[a-c]', true],
  ['b', '[!a-c]', false],
  ['^', '[^a]', true],
  [']', '[]]', true],
  ['a', '[!]]', true],
  ['-', '[a-]', true],
  ['b', '[c-a]', false],
  ['[a', '[a', true],
  ['\\x', '\\*', true],
  ['a', '{a,b}', false],
  ['a'.repeat(200), `${'*a'.repeat(50)}b`, false],
])('%j against %j is %s', (path, pattern, expected) => {
  expect(fnmatch(path, pattern)).toBe(expected);
});
