import { mkdirSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { encodeText } from '../../../constructs/text/decode.js';
import { loadManifests, parseManifests, readManifests } from '../../../src/manifests/index.js';
import { tempDir } from '../../support/cli.js';

const object = (name) => `apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: ${name}\n`;
const json = (name) => JSON.stringify({ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name } }, undefined, '\t');
const namesOf = (loaded) => loaded.map(({ manifest }) => manifest.metadata.name);
const parse = (text) => parseManifests(text, 'f.yaml');

function folder(files) {
  const dir = tempDir();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

describe('text', () => {
  test.each([
    [
      'documents, some empty or not objects',
      `---\n${object('a')}---\n# none\n---\nvalues: 1\n---\ntext\n...\n---\n${object('b')}`,
    ],
    [
      'a List',
      `kind: List\nitems:\n- ${json('a').replaceAll(/\s/g, '')}\n- kind: ConfigMapList\n  items: [{kind: ConfigMap, metadata: {name: b}}]`,
    ],
    ['a JSON list', `[${json('a')},\n${json('b')}]`],
    ['a JSON stream', `${json('a')}\n${json('b')}\n`],
    ['files with byte-order marks, joined', `\uFEFF${object('a')}---\n\uFEFF${object('b')}`],
  ])('holds objects as %s', (_, text) => {
    expect(namesOf(parse(text))).toEqual(['a', 'b']);
  });

  test('has scalars as Kubernetes reads them', () => {
    const [{ manifest }] = parse(
      'kind: A\nv: [yes, "yes", off, 0o17, 017, 0X1F, 1_000, 1e3, 1:30, 2030-01-31, ~, 1.2.3]',
    );
    expect(manifest.v).toEqual([true, 'yes', false, 15, 15, 31, 1000, 1000, '1:30', '2030-01-31', null, '1.2.3']);
  });

  test('has aliases and merges, as copies', () => {
    const [{ manifest, duplicates }] = parse('kind: A\na: &a {x: 1, list: [1]}\nb: {<<: *a, x: 2}\nc: *a');
    expect(manifest).toMatchObject({ b: { x: 2, list: [1] }, c: { x: 1, list: [1] } });
    expect(manifest.c).not.toBe(manifest.a);
    expect(duplicates).toEqual([]);
  });

  test('may have any key', () => {
    const [{ manifest }] = parse('kind: A\n__proto__: {polluted: 1}');
    expect(Object.keys(manifest)).toEqual(['kind', '__proto__']);
    expect(manifest.polluted).toBeUndefined();
  });

  test('keeps the last of a doubled key, and notes it', () => {
    const [{ manifest, duplicates, locate }] = parse('kind: List\nitems:\n- kind: A\n  a: 1\n  a: 2');
    expect([manifest.a, duplicates, locate(['a'])]).toEqual([2, [['a']], { line: 5, column: 3 }]);
  });

  test.each([
    ['a: [1\nb: 2', /^f.yaml:\d+:\d+: not valid YAML or JSON/],
    ['a: "open\nb: 2\n---\nc: "x"', /not valid YAML/],
    ['kind: A\nv: {{inputs.parameters.x}}', /^f.yaml:2:4: .* needs quotes/],
    ['kind: A\nv: {{inputs.parameters.x}}-1', /^f.yaml:2:.* needs quotes/],
    ['a: &a [*a]', /f.yaml:1:8: the alias \*a has no complete anchor/],
    ['a: {<<: 1}', /merges a map/],
    ['a: .inf', /JSON cannot hold/],
  ])('is refused with its place: %j', (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });
});

test('a position is that of the key, through aliases, merges and mended indentation', () => {
  const text = `${object('a')}---\nkind: B\nbase: &base\n  image: x\nlist:\n  - <<: *base\n    args: [one,\ntwo]\n`;
  const [, { locate }] = parse(text.replaceAll('\n', '\r\n'));
  expect(
    [[], ['list', 0, 'args'], ['list', 0, 'image'], ['list', 0, 'args', 1], ['list', 7, 'absent']].map(locate),
  ).toEqual([
    { line: 6, column: 1 },
    { line: 11, column: 5 },
    { line: 8, column: 3 },
    { line: 12, column: 1 },
    { line: 9, column: 1 },
  ]);
});

describe('limits', () => {
  const levels = (line) => Array.from({ length: 30 }, (_, index) => line(index + 1)).join('\n');

  test.each([
    [
      'an alias bomb',
      `a0: &a0 [x]\n${levels((n) => `a${n}: &a${n} [${`*a${n - 1},`.repeat(9)}]`)}`,
      /aliases expand to more than 16 MiB/,
    ],
    ['a long string used many times', `a: &a ${'x'.repeat(200_000)}\nb: [${'*a,'.repeat(100)}]`, /aliases expand/],
    ['deep brackets', '['.repeat(1e6), /more than 200 levels/],
    ['deep blocks', `${'- '.repeat(1e5)}x`, /more than 200 levels/],
    [
      'depth through aliases',
      `a0: &a0 x\n${levels((n) => `a${n}: &a${n} [[[[[[[[*a${n - 1}]]]]]]]]`)}`,
      /more than 200 levels/,
    ],
  ])('refuse %s', (_, text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  test('allow many uses of an anchor, and 200 levels', () => {
    expect(
      parse(`kind: A\na: &a {b: 1}\nc: [${'*a,'.repeat(5000)}]\nd: ${'['.repeat(199)}${']'.repeat(199)}`),
    ).toHaveLength(1);
  });

  test('refuse a large file', () => {
    const file = join(folder({ 'big.yaml': '' }), 'big.yaml');
    truncateSync(file, 2 ** 30);
    expect(() => loadManifests([file])).toThrow('larger than 16 MiB');
  });
});

describe('files', () => {
  test.each([
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', true],
    ['utf-16le', false],
  ])('may be %s (mark: %s) with CRLF', (encoding, bom) => {
    const text = `${object('a')}data:\n  note: |\n    Δ\n    two\n`;
    const dir = folder({ 'a.yaml': encodeText({ text: text.replaceAll('\n', '\r\n'), encoding, bom }) });
    expect(loadManifests([dir])[0].manifest).toEqual(parse(text)[0].manifest);
  });

  test('are found in folders once each, past what is no manifest', () => {
    const dir = folder({
      'b.YML': object('b'),
      'a/deep.json': json('a'),
      'tsconfig.json': '{ // settings\n}}',
      'notes.txt': object('text'),
      '.git/x.yaml': object('hidden'),
      'node_modules/x.yaml': object('dependency'),
    });
    symlinkSync(dir, join(dir, 'loop'));
    expect(namesOf(loadManifests([dir, join(dir, 'b.YML'), join(dir, 'notes.txt')]))).toEqual(['a', 'b', 'text']);
  });

  test('that cannot be read are all named, and the others are still read', () => {
    const dir = folder({
      'bad.yaml': 'kind: [',
      'good.yaml': object('a'),
      'latin.yaml': Buffer.from('kind: \xe9', 'latin1'),
    });
    const { manifests, problems } = readManifests([dir, join(dir, 'absent')]);
    expect(namesOf(manifests)).toEqual(['a']);
    expect(problems.map((problem) => relative(dir, problem.split(':')[0]))).toEqual([
      'absent',
      'bad.yaml',
      'latin.yaml',
    ]);
  });

  test('that a kustomization applies as patches are no objects', () => {
    const dir = folder({
      'kustomization.yaml': 'resources: [a.yaml]\npatches: [{path: p/one.yaml}]\npatchesStrategicMerge: [two.yaml]',
      'a.yaml': object('a'),
      'p/one.yaml': object('one'),
      'two.yaml': object('two'),
    });
    expect(namesOf(loadManifests([dir]))).toEqual(['a']);
  });

  test('with no object at all are a mistake', () => {
    expect(() => loadManifests([folder({ 'values.yaml': 'a: 1' })])).toThrow('no Kubernetes objects found');
  });

  test.each([
    [
      'a chart',
      {
        'Chart.yaml': 'apiVersion: v2\nname: c',
        'templates/a.yaml': object('{{ .Release.Name }}'),
        'templates/x/b.yaml': object('"{{ $n }}"'),
      },
    ],
    ['a template that does not parse', { 'a.yaml': `{{- if .Values.on }}\n${object('a')}{{- end }}` }],
    ['a template that parses', { 'a.yaml': object('"{{ .Release.Name }}"') }],
  ])('of Helm get one message: %s', (_, files) => {
    expect(readManifests([folder(files)]).problems).toEqual([expect.stringMatching(/Helm .* helm template CHART/)]);
  });

  test('may hold the syntax of Helm as text', () => {
    expect(loadManifests([folder({ 'a.yaml': `${object('a')}data:\n  t: '{{ .Values.x }}'` })])).toHaveLength(1);
  });
});
