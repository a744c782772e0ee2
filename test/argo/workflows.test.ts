import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { catchInput } from '../../constructs/core/problems.js';
import { synthManifests, toYaml, z } from '../../constructs/index.js';
import { parameterValue } from '../../constructs/workflows/literals.js';
import { inputRefs } from '../../constructs/workflows/ports.js';
import { render } from '../../constructs/workflows/ref.js';
import { nightly } from '../../examples/workflows/nightly.js';
import { release } from '../../examples/workflows/release.js';
import { WORKFLOW_CASES, workflowCaseManifests, workflowOf } from '../cases/workflows.js';
import { newChart } from '../constructs/workflows/support.js';
import { judge } from './judge.js';

const refused = async (...args: Parameters<typeof judge.validate>) =>
  (await judge.validate(...args)).filter(({ ok }) => !ok);

describe("Argo's validators", () => {
  const manifests = workflowCaseManifests();

  it('accept every object of the cases', async () => {
    expect(await refused(manifests.map((manifest) => toYaml(manifest)))).toEqual([]);
  });

  it('accept the Workflow of every case', async () => {
    const workflows = WORKFLOW_CASES.map((each) => workflowOf(each));
    expect(await refused(workflows, { context: manifests, submit: true })).toEqual([]);
  });
});

describe('the examples', () => {
  it.each([release, nightly])("%o passes Argo's validators", async (example) => {
    const chart = newChart();
    example(chart);
    expect(await refused(synthManifests(chart))).toEqual([]);
  });
});

describe("Argo's substitution", () => {
  const strings = fc.sample(
    fc.string({ unit: fc.constantFrom(...`a Δ{}$()'"\\\n\t<&\x1b\x7f\u2028\u{e0067}🇳`), maxLength: 8 }),
    { seed: 135, numRuns: 300 },
  );
  const input = (schema) => inputRefs({ x: schema }, {}).x;
  const withInput = (ref, value) =>
    judge.substitute({ field: render(ref, (literal) => literal) }, { 'inputs.parameters.x': value });

  it('compares with any literal as text', async () => {
    for (const value of strings) {
      const same = input(z.string()).equals(value);
      expect([await withInput(same, value), await withInput(same, `${value}.`)]).toEqual([
        { field: 'true' },
        { field: 'false' },
      ]);
    }
  });

  it('carries every string that we accept as an argument, and any string inside a list', async () => {
    const accepted = strings.filter(
      (value) =>
        catchInput(
          () => parameterValue(value),
          () => {},
        ) !== undefined,
    );
    expect(accepted.length).toBeGreaterThan(50);
    for (const value of accepted) expect(await withInput(input(z.string()), value)).toEqual({ field: value });

    const list = parameterValue(strings);
    expect(list).not.toMatch(/\{\{|\$[$(]/);
    expect(JSON.parse((await withInput(input(z.string()), list)).field)).toEqual(strings);
  });

  it('writes a field as its plain text, and a large number without an exponent', async () => {
    const either = z.union([z.number(), z.string()]);
    for (const [schema, n] of [
      [z.number(), 12345678],
      [either, 12345678],
      [either, 12],
      [either, 'a b'],
      [z.literal(true), true],
    ]) {
      const { expression } = input(z.object({ n: schema })).field('n').wire;
      expect(await judge.substitute(`{{=${expression}}}`, { 'inputs.parameters.x': JSON.stringify({ n }) })).toBe(
        `${n}`,
      );
    }
  });
});
