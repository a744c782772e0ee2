// Runs each bench/<topic>.bench.ts in a process of its own, or those named: npm run bench -- cli synth
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { packagePath } from '../constructs/text/package-path.js';

const SUFFIX = '.bench.ts';
const topics = readdirSync(packagePath('bench'))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));

const named = process.argv.slice(2);
const unknown = named.filter((topic) => !topics.includes(topic));
if (unknown.length > 0) {
  console.error(`No benchmark is named ${unknown.join(' or ')}. There are: ${topics.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores, ${cpus()[0]?.model ?? 'unknown CPU'}`);
const failed = (named.length > 0 ? named : topics).filter((topic) => {
  console.log(`\n${topic}`);
  const args = ['--import', 'tsx', `bench/${topic}${SUFFIX}`];
  return spawnSync(process.execPath, args, { cwd: packagePath('.'), stdio: 'inherit' }).status !== 0;
});

if (failed.length > 0) {
  console.error(`\nMissed a target or failed: ${failed.join(', ')}`);
  process.exitCode = 1;
}
