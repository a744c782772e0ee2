// Seeded Sensors that mix every feature the local engine evaluates, with odd values and mistakes.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compact } from '../../src/local/events/json/text.js';
import { compareEngines } from './explain-parity.js';

const words = (text) => fc.constantFrom(...text.trim().split(/\s+/));
const one = fc.constantFrom;
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const rarely = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 5 }, { arbitrary, weight: 1 });
const list = (arbitrary, maxLength = 2) => fc.array(arbitrary, { minLength: 1, maxLength });

const DATA = compact(String.raw`{
  "s": "Hello <w> World", "u": "\u0394 \"q\"\n éa—b_c σ\u00a0d", "e": "", "n": 7, "f": 1.50, "x": 1e21, "big": 12345678901234567890, "m": 1234567,
  "t": true, "no": false, "z": null, "ts": "TRUE", "ns": "7.0", "b64": "SGVsbG8=", "a.b": 1, "0": "zero", "#": "hash",
  "o": {"y": 1, "b": {"c": "deep"}, "y": 2}, "l": ["push", 2, null, ["in"]], "none": [],
  "c": [{"m": "one Δ", "n": 1, "ok": true, "k": [1]}, {"m": "two", "n": 2, "ok": false, "k": []}, {"n": 3}]
}`);

const path = words(String.raw`
  s u e n f x big m t no z ts ns b64 a\.b a.b 0 # o o.y o.b o.b.c o.* o.?.c b* l l.0 l.00 l.2 l.3.0 l.9 l.-1 l.# none.# none.#.a s.# s.0
  missing o.missing c.#.m c.#.k.# c.#.k.0 c.#(n==2).m c.#(n>1)#.n c.#(n>9) c.#(n>9)# c.#(m%"t*").n c.#(m!="two")# c.#(ok==true).n c.#(m).n
  l.#(=="push") l.#(!="push")# l.#(==2) c.#(m<"p").m c.#(k.0==1).n o.#(y==1)
`);
const template = one(
  ...['s', 'n', 'f', 'm', 'x', 't', 'z', 'e', 'o.b.c', 'missing', 'missing.a', 'z.a', 's.a'].flatMap((field) => [
    `{{ .Input.${field} }}`,
    `<{{.Input.${field}}}>`,
  ]),
  ...[
    'lower',
    'upper',
    'title',
    'trim',
    'nospace',
    'substr 0 7',
    'substr 2 99',
    'substr 9 3',
    'trunc 3',
    'b64enc',
    'toJson',
    'default "d"',
    'replace "l" "|"',
    'trimPrefix "He"',
  ].flatMap((call) => ['s', 'u', 'e', 'n', 'z', 'missing'].map((field) => `{{ .Input.${field} | ${call} }}`)),
  'a {{- .Input.n -}} b',
  '{{ b64dec .Input.b64 }}',
  '{{ toJson .Input.o }}',
  '{{ .Input.subject }}',
);
const operator = maybe(one('and', 'or'));

const dataFilter = fc.oneof(
  fc.record({
    path,
    type: one('string'),
    comparator: maybe(one('=', '!=', '>')),
    value: list(words(String.raw`^Hello 7 ^$ Δ u0394 u003c ^\["push" 1\.5$ 0{21} ( true (?i)TWO .`)),
    template: rarely(one('{{ .Input | lower }}', '{{ .Input }}', '{{ .Input.a }}')),
  }),
  fc.record({
    path,
    type: one('number'),
    comparator: maybe(words('= != < <= > >= ==')),
    value: list(words('7 0 1 1.5 1e3 x')),
  }),
  fc.record({ path, type: one('bool', 'bool', 'bool', 'boolean'), value: list(words('true false 1 F yes')) }),
);
const exprFilter = fc.record({
  expr: one(
    'a == 7',
    'a != b',
    'a > 1 && b < 9',
    'a == "push" || b',
    'a =~ "^H"',
    '!a',
    'a',
    'a * 2 >= b',
    'c == 1',
    'a ==',
    'a < "x"',
  ),
  fields: fc.tuple(path, path).map(([a, b]) => [
    { name: 'a', path: a },
    { name: 'b', path: b },
  ]),
});
const filters = fc.record({
  data: maybe(list(dataFilter)),
  dataLogicalOperator: operator,
  exprs: rarely(list(exprFilter)),
  exprLogicalOperator: operator,
  context: rarely(one({ type: 'webhook' }, { source: 'in', subject: 'other' }, { id: 'ignored' })),
  time: rarely(
    fc.record({
      start: words('03:04:05 3:04:06 23:00:00 24:00:00'),
      stop: words('03:04:05 04:30:00 00:00:00'),
      timezone: maybe(one('Europe/Berlin')),
    }),
  ),
});

const src = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      dependencyName: one('a'),
      dataKey: path,
      useRawData: fc.boolean(),
      value: maybe(one('default', '')),
    }),
  },
  {
    weight: 3,
    arbitrary: fc.record({
      dependencyName: one('a'),
      dataTemplate: template,
      dataKey: rarely(path),
      value: rarely(one('default')),
    }),
  },
  {
    weight: 1,
    arbitrary: fc.record({
      dependencyName: one('a', 'absent'),
      contextKey: maybe(words('id time type nope')),
      contextTemplate: rarely(template),
      value: rarely(one('default')),
    }),
  },
);
const parameter = (dests) =>
  fc.record({ src, dest: dests, operation: rarely(one('append', 'prepend', 'overwrite', 'other')) });
const dest = words(String.raw`a b.c b.d l.0 l.2.x l.-1 l.x a.b a.1 k\.k :0 Δ<`);
const inSpec = dest.map((text) => `spec.${text}`);
const resource = {
  apiVersion: 'argoproj.io/v1alpha1',
  kind: 'Workflow',
  metadata: { name: 'w', labels: { own: 'x' } },
  spec: { a: 'old', l: [1], b: {} },
};
const objectParameters = list(
  parameter(fc.oneof(inSpec, inSpec, words('metadata.name metadata.namespace metadata.labels.more'))),
  3,
);
const source = one(
  { resource },
  { inline: 'apiVersion: v1\nkind: Namespace\nmetadata: {generateName: n-}\nspec: {a: yes}' },
);

const trigger = fc.oneof(
  fc.record({
    template: fc.record({
      name: one('t'),
      k8s: fc.record({ operation: maybe(words('create patch update delete')), source, parameters: objectParameters }),
    }),
    parameters: rarely(list(parameter(inSpec.map((text) => `k8s.source.resource.${text}`)))),
  }),
  fc.record({
    template: fc.record({
      name: one('t'),
      argoWorkflow: fc.record({
        operation: maybe(words('submit resume submit-from')),
        source: one({ resource }),
        parameters: objectParameters,
      }),
    }),
  }),
  fc.record({
    template: fc.record({
      name: one('t'),
      http: fc.record({
        url: one('https://api.invalid/v1/'),
        method: maybe(one('PUT')),
        host: rarely(one('other.invalid')),
        payload: maybe(list(parameter(fc.oneof(dest, dest, one('', '1', '-1'))), 3)),
        headers: maybe(one({ 'x-own': 'a' })),
        dynamicHeaders: rarely(list(parameter(one('X-Dynamic')))),
        parameters: rarely(
          list(fc.record({ src, dest: words('url headers.x-own headers.New'), operation: one('append') })),
        ),
      }),
    }),
  }),
);

const sensor = (dependencies, triggers) =>
  JSON.parse(
    JSON.stringify({
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'Sensor',
      metadata: { name: 's', namespace: 'ci' },
      spec: { dependencies, triggers },
    }),
  );
const dependency = (name, more) => ({ name, eventSourceName: 'in', eventName: 'e', ...more });
const log = (conditions) => ({ template: { name: 'log', conditions, log: {} } });

async function expectAgreement(arbitrary, numRuns) {
  const cases = fc.sample(arbitrary, { seed: 42, numRuns });
  const results = await Promise.all(
    cases.map(([manifest, events = [{ name: 'e' }]]) =>
      compareEngines(
        [manifest],
        events.map((event) => ({ source: 'in', text: DATA, ...event })),
      ),
    ),
  );
  for (const [index, each] of results.entries()) {
    for (const { ours, theirs } of each) expect(ours, JSON.stringify(cases[index][0].spec)).toEqual(theirs);
  }
  const share = (has) => results.filter((each) => each.some(has)).length / numRuns;
  expect(share(({ refused }) => refused.length > 0)).toBeLessThan(0.1);
  return share(({ fired }) => fired > 0);
}

test('filters', async () => {
  const arbitrary = fc
    .record({ filters, filtersLogicalOperator: operator })
    .map((more) => [sensor([dependency('a', more)], [log()])]);
  const fired = await expectAgreement(arbitrary, 1500);
  expect(fired).toBeGreaterThan(0.15);
  expect(fired).toBeLessThan(0.85);
});

test('parameters and triggers', async () => {
  const arbitrary = fc
    .tuple(trigger, rarely(one({ jq: '.' })))
    .map(([each, transform]) => [sensor([dependency('a', { transform })], [each])]);
  expect(await expectAgreement(arbitrary, 1000)).toBeGreaterThan(0.3);
});

test('templates', async () => {
  const payload = (dataTemplate) => [{ src: { dependencyName: 'a', dataTemplate }, dest: '' }];
  const post = (text) => ({ template: { name: 't', http: { url: 'http://x.invalid', payload: payload(text) } } });
  expect(
    await expectAgreement(
      template.map((text) => [sensor([dependency('a')], [post(text)])]),
      400,
    ),
  ).toBeGreaterThan(0.3);
});

test('conditions, over a series of events', async () => {
  const conditions = one(
    undefined,
    'a',
    'a || b',
    'a && c-d',
    'a&&b',
    '(a || b) && c_d',
    'a || b && c-d',
    'a && a',
    '(a)',
    'a and b',
    '!a',
    'a || typo',
    'a &&',
    'a b',
  );
  const dependencies = [dependency('a'), dependency('b'), dependency('c-d', { eventName: 'f' })];
  const events = list(one('e', 'f'), 5).map((names) => names.map((name, index) => ({ name, text: `{"n":${index}}` })));
  expect(
    await expectAgreement(
      fc.tuple(
        conditions.map((text) => sensor(dependencies, [log(text)])),
        events,
      ),
      200,
    ),
  ).toBeGreaterThan(0.3);
});
