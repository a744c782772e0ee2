import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Allowlist } from 'glyphwork';
import { tempDir } from '../../support/cli.js';

const KNOWN = ['Δ135_RUN', 'ΔPIN_IPFS', 'ΔSCAN_LAUNCH', 'ΔSEAL_ALL'];
const CLEAN = 'allowed:\n  - Δ135_RUN\n  - ΔSEAL_ALL\n';

function saved(content) {
  const file = join(tempDir(), 'allow.yml');
  writeFileSync(file, content);
  return Allowlist.fromFile(file);
}

describe('an allowlist as people save it', () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      'a BOM': `\uFEFF${CLEAN}`,
      'UTF-16LE': Buffer.from(`\uFEFF${CLEAN}`, 'utf16le'),
      'UTF-16BE': Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16(),
      'UTF-16 without a BOM': Buffer.from(CLEAN, 'utf16le'),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r'),
      comments: '# ours\n---\nallowed: # why\n- Δ135_RUN # ok\n# - ΔPIN_IPFS\n- "ΔSEAL_ALL"',
      'a Latin-1 comment': Buffer.concat([Buffer.from('# café\n', 'latin1'), Buffer.from(CLEAN)]),
      'a flow list, other marks, lower case, an alias and repeats': 'allowed: [δseal_all, ∆135, ΔSEAL_ALL ]',
      JSON: '{"allowed": ["\\u0394SEAL_ALL", "Δ135_RUN"]}',
    }),
  )('%s', (_form, content) => {
    const list = saved(content);
    expect(list.problems(KNOWN)).toEqual([]);
    expect(list.glyphs).toEqual(['Δ135_RUN', 'ΔSEAL_ALL']);
  });
});

test.each(['allowed: []', 'allowed:\n  # - ΔSEAL_ALL\n'])('%j allows nothing', (content) => {
  expect(saved(content).problems(KNOWN)).toEqual([]);
  expect(saved(content).glyphs).toEqual([]);
});

test('a missing file allows nothing and is remembered', () => {
  const file = join(tempDir(), 'none.yml');
  expect(Allowlist.fromFile(file)).toMatchObject({ glyphs: [], missingFile: file });
});

test('a folder is not taken for a missing file', () => {
  expect(() => Allowlist.fromFile(tempDir())).toThrow(/cannot be read.*EISDIR/);
});

test.each([
  ['', /:1: "allowed" is missing/],
  ['- ΔSEAL_ALL', /:1: "allowed" is missing/],
  ['# ours\nallow:\n  - ΔSEAL_ALL', /:2: unknown key "allow". Did you mean "allowed"\?/],
  ['allowed: ΔSEAL_ALL, ΔPIN_IPFS', /:1: "allowed" must be a list/],
  ['allowed:\n  - ΔSEAL_ALL\n\t- ΔPIN_IPFS', /:3: not valid|:2: .* is not a glyph/],
  ['allowed: []\nallowed: [ΔSEAL_ALL]', /:2: not valid/],
  ['allowed: []\n---\nallowed: [ΔSEAL_ALL]', /:2: .*second document/],
  ['allowed:\n  - ΔPIN_IPFS\n  - ΔSEAL_AL', /:3: "ΔSEAL_AL" is not a known glyph. Did you mean "ΔSEAL_ALL"\?/],
  ['allowed:\n  - SEAL_ALL', /:2: "SEAL_ALL" is not a glyph.*Did you mean "ΔSEAL_ALL"\?/],
  ['allowed:\n  - name: ΔSEAL_ALL', /:2: .* is not a glyph/],
  ['allowed:\n  - Î”SEAL_ALL', /:2: .*mangled. Did you mean "ΔSEAL_ALL"\?/],
  ['allowed:\n  - ?PIN_IPFS', /:2: .*mangled. Did you mean "ΔPIN_IPFS"\?/],
  [Buffer.from('allowed:\n  - \xc4SEAL_ALL', 'latin1'), /:2: .*mangled. Did you mean "ΔSEAL_ALL"\?/],
])('%j is refused with file and line', (content, message) => {
  const problems = saved(content).problems(KNOWN);
  expect(problems).toEqual([expect.stringMatching(message)]);
  expect(problems[0]).toContain('allow.yml:');
});

test('every problem comes at once, and a malformed list allows nothing', () => {
  const list = saved('allowed: [ΔSEAL_ALL, ΔNOPE, PIN]\ndenied: []');
  expect(list.problems(KNOWN)).toHaveLength(3);
  expect(list.glyphs).toEqual([]);
});
