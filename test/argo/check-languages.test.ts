// Our parsers against the Go libraries, on fixed and on generated text.
import { expect, test } from 'vitest';
import { checkManifests } from '../../constructs/checks/index.js';
import { parseCheckedExpr } from '../../constructs/checks/wf/strings.js';
import { checkJq } from '../../constructs/checks/syntax/jq.js';
import { JQ_BUILTINS } from '../../constructs/checks/syntax/jq-builtins.js';
import { attempt, ParseError } from '../../constructs/checks/syntax/tokens.js';
import { parseManifests } from '../../src/manifests/index.js';
import { edited } from '../cases/checks/app.js';
import { seeded } from './checks/mutate.js';
import { judge } from './judge.js';

const parses = (parse, text) => !(attempt(() => parse(text)) instanceof ParseError);

/** The texts, and copies of them with one word dropped, doubled or swapped for another. */
function variants(texts, count) {
  const random = seeded(7);
  const wordsOf = (text) => text.match(/\s*(?:\w+|\S)/g);
  const words = texts.flatMap(wordsOf);
  const changed = Array.from({ length: count }, () => {
    const own = wordsOf(texts[random(texts.length)]);
    const at = random(own.length);
    return own.with(at, ['', own[at] + own[at], words[random(words.length)]][random(3)]).join('');
  });
  return [...new Set([...texts, ...changed])].filter((text) => text.trim() !== '');
}

/** The texts that only we refuse, and the share of those that Go refuses which we do too. */
async function compare(texts, ours, theirs) {
  const verdicts = await Promise.all(
    texts.map(async (text) => ({ text, ours: ours(text), theirs: await theirs(text) })),
  );
  const refused = verdicts.filter((verdict) => !verdict.theirs);
  expect(refused.length).toBeGreaterThan(texts.length / 5);
  return {
    stricter: verdicts.filter((verdict) => verdict.theirs && !verdict.ours).map(({ text }) => text),
    laxer: refused.filter((verdict) => verdict.ours).map(({ text }) => text),
  };
}

const succeeds = (promise) =>
  promise.then(
    () => true,
    () => false,
  );

test("jq has gojq's functions", async () => {
  const [builtins] = await judge.jq('builtins', {});
  expect([...JQ_BUILTINS].sort()).toEqual(builtins.sort());
});

test('jq is parsed as gojq does', async () => {
  const programs = [
    'def f($a; g): $a + g; {a: f(1; 2), "b\\(.x)c": .["y"]?, (.k): .a.b[1:], if: 1}',
    '.a as [$x, {b: $y, $z}] ?// $x | reduce .[] as $i (0; . + $i) | {$x}',
    'if .a == 1 and .b then "x" elif .c then @base64 "v\\(.)" else -1.5e3 end',
    'label $out | foreach .[] as $i (0; . + 1; if . > 2 then break $out else . end)',
    'try (.a // empty | ascii_downcase) catch "no" | .b |= . * 2 # note',
    '[.. | strings | ltrimstr("a\\n")] | map(select(length < 3)) | .[0]."k"',
  ];
  // The program is compiled, and never run.
  const compiles = (text) => succeeds(judge.jq(`1, (${text}\n)`, {}));
  const result = await compare(variants(programs, 1500), (text) => parses(checkJq, `1, (${text}\n)`), compiles);
  expect(result).toEqual({ stricter: [], laxer: [] });
});

test('no expression that expr evaluates is refused', async () => {
  const expressions = [
    "let x = a + 1; x > 2 ? 'y\\n' : `z`",
    'filter(list, # > 1 && #index not in [0, 2,]) | len()',
    'if m?.k == nil { 0x1F } else { m["k"] ?? 1.5 }',
    '{k: list[1:], "l": -a ** 2}.k[0] in 1..3 or not (s matches "^t")',
    'map(list, {string(#) + s})[0] startsWith upper(s) /* note */',
  ];
  const values = { a: 1, s: 'text', list: [1, 2, 3], m: { k: 1 } };
  const { stricter } = await compare(
    variants(expressions, 1500),
    (text) => parses(parseCheckedExpr, text),
    (text) => succeeds(judge.expr(text, values)),
  );
  expect(stricter).toEqual([]);
});

test('no `when` that Argo evaluates is refused', async () => {
  const conditions = [
    "heads == 'tails' || (3 > 2 && !false)",
    '"a b" =~ "^a" && 5 % 2 != -1',
    'x in (x, y) ? true : 1.5 <= 0x10',
  ];
  const isClean = (when) => checkManifests(edited({ 'ship.when': when }).slice(0, 1)).length === 0;
  const { stricter } = await compare(variants(conditions, 500), isClean, (text) => succeeds(judge.when(text)));
  expect(stricter).toEqual([]);
});

test('schedules and time zones are read as Argo reads them', async () => {
  const cron = (spec) =>
    edited({ 'cron.spec.workflowSpec': { entrypoint: 'a', templates: [{ name: 'a', suspend: {} }] }, ...spec })[2];
  const both = (field) => [
    (text) => checkManifests([cron(field(text))], { argoWorkflows: '4.1' }).length === 0,
    async (text) => (await judge.validate([cron(field(text))]))[0].ok,
  ];
  const schedules = variants(
    ['*/5 0-23/2 1,15 jan-Dec ?', '59 23 31 12 sat', '@every 1h30m', '@daily', 'TZ=UTC 0 0 * * 0-6'],
    400,
  );
  expect(await compare(schedules, ...both((text) => ({ 'cron.spec.schedules': [text] })))).toEqual({
    stricter: [],
    laxer: [],
  });
  const zones =
    'UTC Local GMT CET EST Etc/GMT+3 Europe/Kyiv Asia/Kolkata America/New_York utc europe/paris PST IST CEST +02:00 UTC+2'.split(
      ' ',
    );
  expect(await compare(zones, ...both((text) => ({ 'cron.spec.timezone': text })))).toEqual({
    stricter: [],
    laxer: [],
  });
});

test('YAML is read as Kubernetes reads it', async () => {
  const scalars = `y N yes Off oN ~ Null 017 018 0o17 0X1F -0x1f 0b11 1_000 1e3 1.e3 .5 +.5 1. 1e 1:30 2030-01-31 0x 1.2.3 _1 1__0 .1_0 + = 1e999`;
  const documents = [
    ...scalars.split(' ').map((scalar) => `a: ${scalar}`),
    'on: 1\n017: 2\n1.5: 3\n"no": 4',
    'a: !!str yes\nb: !!int "7"\nc: !!binary aGk=\nd: !local 7',
    'x: &x {a: 1, b: 1}\nz: &z {a: 2, c: 2}\nabove: {a: 0, <<: *x}\nbelow: {<<: *x, a: 0}\nboth: {<<: [*x, *z]}',
    'a:\n  b: ["one,\ntwo", it\'s,\nthree]\n  c: \'x\n  y\'\n  d: "e"#f',
  ];
  for (const document of documents) {
    const text = `kind: Any\n${document}\n`;
    expect(
      parseManifests(text, 'f').map(({ manifest }) => manifest),
      document,
    ).toEqual(await judge.parse(text, { strict: false }));
  }
});
