// How a hub grows with its repositories: at synth, and in Argo's cost for each event. The second part needs the judge.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { push } from '../src/testing/payloads.js';
import { judge } from '../test/argo/judge.js';
import { busEvent, hubApp, hubManifests, type HubOptions, manyAllowlists } from '../test/cases/hub-events.js';
import { median, report } from './report.js';

interface Usage {
  readonly ms: number;
  readonly megabytes: number;
}

const [, , repositories] = process.argv;
if (repositories) {
  const started = process.cpuUsage();
  hubApp({ allowlists: manyAllowlists(Number(repositories)) }).synthYaml();
  const { user, system } = process.cpuUsage(started);
  console.log(JSON.stringify({ ms: (user + system) / 1000, megabytes: process.resourceUsage().maxRSS / 1024 }));
  process.exit(0);
}

function synthUsage(count: number): Usage {
  const args = [...process.execArgv, fileURLToPath(import.meta.url), String(count)];
  const runs = [1, 2, 3].map(() => JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })) as Usage);
  return { ms: median(runs.map(({ ms }) => ms)), megabytes: median(runs.map(({ megabytes }) => megabytes)) };
}

let before = synthUsage(10);
for (const count of [100, 1000, 10_000]) {
  const usage = synthUsage(count);
  for (const [what, key, unit] of [
    ['time', 'ms', 'ms'],
    ['memory', 'megabytes', 'MB'],
  ] as const) {
    const detail = `${usage[key].toFixed(0)} ${unit} / ${before[key].toFixed(0)} ${unit}`;
    report(`synth of ${count} / ${count / 10} repositories, ${what}`, usage[key] / before[key], { atMost: 10 }, detail);
  }
  before = usage;
}

const event = busEvent(push({ repository: 'acme/service-4', message: 'fix: ΔSEAL_ALL' }));
const targets = (count: number): string[] => Array.from({ length: count }, (_, index) => `acme/satellite-${index}`);
const meshes: Record<string, HubOptions['mesh']> = {
  'no Mesh': false,
  '2 targets': {},
  '5 targets': { targets: targets(5) },
  '100 targets': { targets: targets(100), relaySecret: 'relay' },
};
for (const [name, mesh] of Object.entries(meshes)) {
  const load = (count: number) => judge.sensors(hubManifests({ allowlists: manyAllowlists(count), mesh }));
  const hubs = [await load(10), await load(1000)];
  const costs: number[][] = [[], []];
  for (let round = 0; round < 5; round++) {
    for (const [index, hub] of hubs.entries()) costs[index]?.push((await hub.cost(event, 30)).cpuMs);
  }
  const [small = 0, large = 0] = costs.map(median);
  const detail = `${large.toFixed(1)} ms / ${small.toFixed(1)} ms`;
  report(`Argo's cost per event, 1,000 / 10 repositories, ${name}`, large / small, { atMost: 3 }, detail);
}
