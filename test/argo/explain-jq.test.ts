// The local engine runs the C jq, and Sensors run gojq. Wherever it does not refuse, it must give gojq's answer.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JqProgram } from '../../src/local/events/jq/program.js';
import { BUILTINS } from '../../src/local/events/jq/rewrite.js';
import { marshal } from '../../src/local/events/json/text.js';
import { judge } from './judge.js';

const items = (text) =>
  text
    .split(/¦|\n/)
    .map((item) => item.trim())
    .filter(Boolean);

const TEXTS = ['', 'a', 'abcab', 'a,b, c', ' pad\t\n', 'ab\n', 'Δx δY é٣ 😀b', `<a href="x">&'\\`, '\0\x1b\x7f\u2028'];
const VALUES = items(String.raw`
  null ¦ true ¦ false ¦ 0 ¦ 1 ¦ -1 ¦ 2.5 ¦ -2.5 ¦ 1e-7 ¦ 123456789012 ¦ 1e17 ¦ 1e21
  "12" ¦ "-0" ¦ "007" ¦ "1.50" ¦ "1e3" ¦ " 1" ¦ "0x10" ¦ "nan" ¦ "true" ¦ "{\"b\":1,\"a\":[1.0]}" ¦ "{\"b\":1,\"a\":2}" ¦ "{a"
  "YQ==" ¦ "YQ" ¦ "zpQ=" ¦ "YWJj" ¦ "YW\nJj" ¦ "/w==" ¦ "a b+c/~*!"
  [] ¦ [1, 2, 1] ¦ [3, null, "a", true] ¦ ["b", "a", "ab"] ¦ [[1, [2]], [], ["a"]] ¦ [65, 916, 128512] ¦ [-1] ¦ [55296] ¦ [1.5]
  [{"key": "b", "value": 1}, {"name": "a", "Value": 2}] ¦ [{"k": "a", "v": 1}] ¦ [{"key": 1}] ¦ [{"key": null}]
  [{"key": "a", "value": false}] ¦ [{"a": 2, "b": 1}, {"a": 1}, {"a": 2}]
  {} ¦ {"a": 1} ¦ {"b": "x", "a": "y"} ¦ {"b": {"d": [1], "c": null}, "a": [{"z": 1, "y": 2}]}
`)
  .map((json) => JSON.parse(json))
  .concat(TEXTS);

/** Each runs on every value. Objects arrive with their keys reversed, as if the program had built them. */
const PROGRAMS = items(String.raw`
  true ¦ false ¦ null ¦ empty ¦ error ¦ error("x") ¦ not ¦ type ¦ length ¦ utf8bytelength ¦ select(.) ¦ values ¦ nulls
  booleans ¦ numbers ¦ strings ¦ arrays ¦ objects ¦ iterables ¦ scalars ¦ keys ¦ has("a") ¦ has(0) ¦ in({a: 1}) ¦ in([1])
  IN(1, "a") ¦ IN(.[]?; 1) ¦ INDEX(.a) ¦ INDEX(.[]; type) ¦ contains("a") ¦ contains(["a"]) ¦ contains({a: 1}) ¦ contains(1)
  inside("abc") ¦ inside([1, 2]) ¦ map(type) ¦ map_values(type) ¦ map_values(empty) ¦ to_entries ¦ from_entries
  with_entries(.value |= type) ¦ add ¦ add(.[]?) ¦ any ¦ all ¦ any(. == 1) ¦ all(. != 2) ¦ any(.[]; not) ¦ all(.[]; .)
  limit(3; range(.)) ¦ limit(3; range(0; .; 2)) ¦ floor ¦ ceil ¦ round ¦ abs ¦ min ¦ max ¦ min_by(.a) ¦ max_by(.a) ¦ sort
  sort_by(.a) ¦ group_by(.a) ¦ unique ¦ unique_by(.a) ¦ reverse ¦ flatten ¦ flatten(1) ¦ first ¦ last ¦ first(.[]) ¦ last(.[])
  limit(0; .[]) ¦ limit(2; .[]) ¦ isempty(.[]) ¦ until(type == "string"; type) ¦ while(type != "string"; type) ¦ recurse
  .. ¦ recurse(arrays[]) ¦ walk(numbers |= . + 1) ¦ path(..) ¦ path(.a[0]) ¦ path(.[]?) ¦ .[0]? ¦ .[0] |= 1 ¦ .[0, 1][0, 1]? ¦ foreach .[] as $x (0; if $x == 2 then empty else . + 1 end) ¦ reduce (1, 2) as $x (.; .a = $x) ¦ paths ¦ paths(numbers) ¦ getpath(["b", "c"])
  setpath(["n"]; 1) ¦ setpath([2]; 1) ¦ del(.a) ¦ del(.[0, 2]) ¦ del(.[]) ¦ delpaths([["b", "c"]]) ¦ pick(.b.c) ¦ tostring
  tonumber ¦ tonumber | tostring ¦ tojson ¦ fromjson ¦ fromjson | tojson ¦ ascii_downcase ¦ ascii_upcase ¦ explode ¦ implode
  startswith("a") ¦ endswith("b") ¦ ltrimstr("a") ¦ ltrimstr(1) ¦ rtrimstr("b") ¦ rtrimstr("") ¦ trim ¦ ltrim ¦ rtrim ¦ split(",") ¦ split("")
  join(",") ¦ join(1) ¦ index("b") ¦ rindex("b") ¦ indices("b") ¦ indices(1) ¦ indices([1, 2]) ¦ index("")
  @text ¦ @json ¦ @base64 ¦ @base64d ¦ @uri ¦ @html ¦ @sh ¦ @csv ¦ @tsv ¦ "<\(.)>" ¦ @json "<\(.)>" ¦ @uri "<\(.)>" ¦ @base64 "\(.)"
  test("b$") ¦ test("^A"; "i") ¦ test("a.b"; "x") ¦ test(["B", "i"]) ¦ test("b."; "m") ¦ test("(?<=a)" + "b") ¦ test(.) ¦ test("\\bx") ¦ test("\\d")
  match("(x)?(?<n>b)") ¦ match("\\w+"; "g") ¦ capture("(?P<a>a)(?<z>z)?") ¦ scan("[Δδ]([a-z]+)") ¦ scan("B"; "i") ¦ splits(", *")
  split("\\s"; null) ¦ sub("b"; "-") ¦ sub("(?<x>b)"; "[\(.x)]"; "g") ¦ gsub("^ +|\\s+$"; "") ¦ gsub("B"; "x"; "i") ¦ gsub("b*"; "-") ¦ sub("^"; ">")
  .[] ¦ .[]? ¦ .a[] ¦ .a[]? ¦ .a?[] ¦ .b.[] ¦ .[][]? ¦ ."a"[] ¦ (.[])[]? ¦ . as $x | $x[] ¦ {b: 1, a: .}[] ¦ -.[] ¦ keys[] ¦ .[] |= type ¦ .[][0]?
  .a ¦ .a? ¦ .[0] ¦ .[-1] ¦ .[1.5] ¦ .[1:] ¦ .[:-1] ¦ .[1.2:2.7] ¦ .[null] ¦ .["a", "b"] ¦ .a.b = 1 ¦ .[3] = 1 ¦ .a += 1 ¦ .a //= 2 ¦ .a *= 2 ¦ .[1:] = [0]
  . + . ¦ . + 1 ¦ . + null ¦ . - . ¦ . - [1] ¦ . * 2 ¦ . * 0 ¦ . * 0.5 ¦ . * {b: {n: 1}} ¦ . / 2 ¦ 1 / . ¦ . / "b" ¦ . % 2 ¦ 5 % . ¦ -select(. != 0) ¦ . < "b" ¦ . > {a: 1} ¦ . == 1
  . // 1 ¦ .a // 1 ¦ (null, ., 2) // 3 ¦ . and 1 ¦ . or null ¦ (1, 2) + (10, 20) ¦ {a: (1, 2), b: (3, 4)} ¦ "\(1, 2)\(3, 4)" ¦ {(.): 1} ¦ {a, "b"} ¦ {if: 1, now: .}
  if . then 1 elif . == null then 2 end ¦ try error catch "x" ¦ try .a catch {a: 1} ¦ try (1, .a, 2) ¦ . as [$a, {b: $b}] | [$a, $b] ¦ . as {$a} | $a
  1 + 2 as $x | $x * 3 ¦ 1, 2 as $x | [$x] ¦ reduce .[] as $x (""; . + ($x | type)) ¦ foreach .[] as $x (0; . + 1; [., $x]) ¦ reduce .[] as $x (0; empty)
  {a: [7, 8], i: 1} | .a[.i] ¦ {a: [7, 8], i: 1} | .a[.i]? ¦ {a: {i: "j", j: 5}, i: "i"} | .a[.i]? ¦ {a: [7, 8], i: 1} | .a[.i:]? ¦ .a.b? ¦ .[].a? ¦ .[0, 1][0, 1]
  label $out | .[] | ., break $out ¦ def f(g; $n): [g, $n, n]; f(.; 1) ¦ def length: 7; length
`);

const REVERSED =
  'def r: if type == "object" then . as $o | reduce (keys | reverse[]) as $k ({}; .[$k] = ($o[$k] | r)) end; r';

/** How many values the engine answered for, and where its answer is not gojq's. */
async function compare(source, values) {
  const program = new JqProgram(source);
  const outcomes = await Promise.all(
    values.map(async (value) => {
      const [ours, theirs] = await Promise.all([
        program.run(marshal(value)).then(marshal, (error) => error.name),
        judge.jq(source, value).then(
          ([first]) => marshal(first),
          () => 'ArgoError',
        ),
      ]);
      return { value, ours, theirs, same: ours === theirs };
    }),
  );
  const answered = outcomes.filter(({ ours }) => ours !== 'Refusal');
  const wrong = answered.filter(({ same }) => !same);
  return {
    answered: answered.length,
    wrong: wrong.map(
      ({ value, ours, theirs }) =>
        `${JSON.stringify(value)} | ${source.replace(`${REVERSED} | `, '')}: ${ours}, not ${theirs}`,
    ),
  };
}

test('every builtin that is allowed is tried', () => {
  const words = new Set(PROGRAMS.join(' ').match(/@?\w+/g));
  expect([...BUILTINS].filter((name) => !words.has(name))).toEqual([]);
});

test('builtins and syntax agree with gojq on values of every type', async () => {
  const results = await Promise.all(PROGRAMS.map((program) => compare(`${REVERSED} | [${program}]`, VALUES)));
  expect(results.flatMap(({ wrong }) => wrong)).toEqual([]);
  expect(PROGRAMS.filter((_, index) => results[index].answered < 5)).toEqual([]);
});

test('generated regular expressions match as in Go', async () => {
  const atom = fc.constantFrom(
    ...String.raw`a b Δ . \d \D \w \W \s \S \b \B ^ $ \A \z \. \x41 \pL \p{Greek} [a-c] [^a] [\d_] [[:alpha:]] [a&&b] [[a] []a] (a|ab) (?:b|) (?i:A) { a{,2} \n`.split(
      ' ',
    ),
  );
  const piece = fc.tuple(atom, fc.constantFrom('', '', '', '*', '+', '?', '+?', '{2}', '{1,2}', '++', '|'));
  const pattern = fc.array(piece, { minLength: 1, maxLength: 3 }).map((pieces) => pieces.flat().join(''));
  const cases = fc.sample(fc.tuple(pattern, fc.constantFrom('', 'g', 'i', 'gm')), { seed: 7, numRuns: 150 });
  const texts = [...TEXTS, 'A&b]{[ a{,2}', 'aab_1 \u00a0\v\u212a'];
  const inputs = cases.flatMap(([regex, flags]) => texts.map((text) => ({ text, regex, flags })));
  const { answered, wrong } = await compare('. as {$regex, $flags} | [.text | match($regex; $flags)]', inputs);
  expect(wrong).toEqual([]);
  expect(answered).toBeGreaterThan(inputs.length * 0.7);
});
