// Synth of 1,000 WorkflowTemplates, each a chain of 20 tasks, against plain cdk8s and Hera. Each is a whole process,
// start-up included. For Hera, set HERA_PYTHON to a Python that has `hera[yaml]`.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { parseAllDocuments } from 'yaml';
import { packagePath } from '../constructs/text/package-path.js';
import { median, report } from './report.js';

const [TEMPLATES, TASKS, ROUNDS] = [1000, 20, 5];

interface Usage {
  readonly seconds: number;
  readonly megabytes: number;
}

const PRINT_USAGE = `const usage = process.resourceUsage();
console.log(JSON.stringify({ seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6, megabytes: usage.maxRSS / 1024 }));`;

// Inside the package, so that `glyphwork` is the built library, and compiled, so that no loader is measured.
const folder = mkdtempSync(packagePath('lib/bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

function compiled(name: string): string[] {
  const { code } = transformSync(readFileSync(packagePath(`bench/synth/${name}.ts`), 'utf8'), { loader: 'ts' });
  writeFileSync(join(folder, `${name}.mjs`), code + PRINT_USAGE);
  return [process.execPath, join(folder, `${name}.mjs`)];
}

const run = (name: string, [command = '', ...args]: string[], templates = TEMPLATES): Usage =>
  JSON.parse(execFileSync(command, [...args, join(folder, name), `${templates}`, `${TASKS}`], { encoding: 'utf8' }));

/** The objects of a small run, with a WorkflowTemplate's templates in one order. */
function sample(name: string, command: string[]): { kind: string }[] {
  run(name, command, 2);
  const [file = ''] = readdirSync(join(folder, name));
  const objects = parseAllDocuments(readFileSync(join(folder, name, file), 'utf8')).map((each) => each.toJS());
  for (const { spec } of objects) spec?.templates.sort((a: Named, b: Named) => a.name.localeCompare(b.name));
  return objects;
}
type Named = { name: string };

const [ours, plain] = [compiled('glyphwork'), compiled('cdk8s')];
const expected = sample('ours', ours);
assert.deepEqual(sample('plain', plain), expected);

// In turns, so that a busy moment slows both alike.
const rounds = Array.from({ length: ROUNDS }, () => ({ ours: run('ours', ours), plain: run('plain', plain) }));
const typical = (who: 'ours' | 'plain', what: keyof Usage): number => median(rounds.map((round) => round[who][what]));

const [time, plainTime] = [typical('ours', 'seconds'), typical('plain', 'seconds')];
const [memory, plainMemory] = [typical('ours', 'megabytes'), typical('plain', 'megabytes')];
const times = (a: number, b: number): string => `${a.toFixed(2)} s / ${b.toFixed(2)} s`;
report('glyphwork / plain cdk8s, CPU time', time / plainTime, { atMost: 1.25 }, times(time, plainTime));
const sizes = `${memory.toFixed(0)} MB / ${plainMemory.toFixed(0)} MB`;
report('glyphwork / plain cdk8s, peak memory', memory / plainMemory, { atMost: 1.25 }, sizes);

if (process.env.HERA_PYTHON) {
  const hera = [process.env.HERA_PYTHON, packagePath('bench/synth/chains.py')];
  assert.deepEqual(sample('hera', hera), expected.slice(0, 2));
  const { seconds } = run('hera', hera);
  report('Hera / glyphwork, CPU time', seconds / time, { atLeast: 5 }, times(seconds, time));
} else {
  console.log('  skipped Hera / glyphwork: set HERA_PYTHON to a Python that has hera[yaml]');
}
