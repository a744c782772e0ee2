// The local runner's expressions and conditions, against Argo's own code.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { holds, substitute } from '../../src/local/workflows/substitute.js';
import { judge } from './judge.js';

const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 135, numRuns });
const attempt = async (work) => {
  try {
    return await work();
  } catch {
    return 'refused';
  }
};

const SCOPE = {
  'inputs.parameters.word': `it's "<a>" & Δ`,
  'inputs.parameters.count': '12',
  'inputs.parameters.ratio': '0.5',
  'inputs.parameters.list': '["a","12"]',
  'inputs.parameters.user': '{"name":"ada","age":36,"ok":true}',
  'tasks.a-b.status': 'Skipped',
  'tasks.a-b.outputs.parameters.x-y': '',
};

const { value: expressions } = fc.letrec((tie) => {
  const choice = (leaves, ...branches) => fc.oneof({ maxDepth: 2 }, fc.constantFrom(...leaves), ...branches);
  const join = (kind, operators) =>
    fc.tuple(tie(kind), fc.constantFrom(...operators), tie(kind)).map((parts) => `(${parts.join(' ')})`);
  const call = (name, kind) => tie(kind).map((inner) => `${name}(${inner})`);
  return {
    value: fc.oneof(tie('text'), tie('number'), tie('test'), call('toJson', 'json')),
    json: fc.constantFrom('fromJSON(inputs.parameters.user)', 'fromJSON(inputs.parameters.list)', '[1, "<"]'),
    text: choice(
      ["'a'", "'\\u007d'", 'inputs.parameters.word', 'inputs.parameters.count', "tasks['a-b'].status"].concat(
        "tasks['a-b'].outputs.parameters['x-y']",
        'fromJSON(inputs.parameters.user).name',
        "(get(tasks['a-b'].outputs, 'none') ?? 'fallback')",
      ),
      join('text', ['+']),
      call('toBase64', 'text'),
      call('toJson', 'text'),
      call('string', 'test'),
      call('string', 'number'),
      fc.tuple(tie('test'), tie('text'), tie('text')).map(([test, a, b]) => `(${test} ? ${a} : ${b})`),
    ),
    number: choice(
      ['0', '12', '1234567', '2.5', 'asFloat(inputs.parameters.ratio)', 'asFloat(inputs.parameters.count)'].concat(
        'asFloat(inputs.parameters.word)',
        'fromJSON(inputs.parameters.user).age',
        "asFloat('1234567')",
        "asFloat('1e21')",
        "asFloat('0.00001')",
      ),
      join('number', ['+']),
    ),
    test: choice(
      ['true', 'false', 'fromJSON(inputs.parameters.user).ok'],
      join('text', ['==', '!=', '<']),
      join('number', ['==', '<=', '>']),
      join('test', ['&&', '||']),
      call('!', 'test'),
      tie('text').map((item) => `(${item} in fromJSON(inputs.parameters.list))`),
    ),
  };
});

it('substitutes tags and expressions as Argo does', async () => {
  const texts = [
    ...sample(expressions, 1500).map((source) => `<{{=${source}}}>`),
    '{{ inputs.parameters.word }} {{.Id}} {{inputs.parameters.none}} {{=inputs.parameters.none}} {{=nobody}}',
  ];
  const argo = await Promise.all(texts.map((text) => judge.substitute(text, SCOPE, { allowUnresolved: true })));

  const differences = texts
    .map((text, index) => ({ text, argo: argo[index], local: substitute(text, SCOPE) }))
    .filter((each) => each.argo !== each.local);
  expect(differences.slice(0, 5)).toEqual([]);
  expect(argo.filter((text) => !text.includes('{{')).length).toBeGreaterThan(1000);
});

it('decides conditions as Argo does', async () => {
  const word = fc.constantFrom('a', 'b', "'a'", '"a b"', '1', '1.0', '2', "'1'", 'true', 'false');
  const comparison = fc.tuple(word, fc.constantFrom('==', '!=', '<', '>='), word).map((parts) => parts.join(' '));
  const both = fc.tuple(comparison, fc.constantFrom('&&', '||'), comparison).map((parts) => parts.join(' '));
  const conditions = sample(fc.oneof(word, comparison, both), 600);

  const verdicts = (decide) => Promise.all(conditions.map(async (text) => [text, await attempt(() => decide(text))]));
  const argo = await verdicts((text) => judge.when(text));
  expect(await verdicts(holds)).toEqual(argo);
  expect(new Set(argo.map(([, verdict]) => verdict))).toEqual(new Set([true, false, 'refused']));
});
