#!/usr/bin/env node
import { createRequire } from 'node:module';
import type { Command, CommanderError } from 'commander';

/** Each command lives in `commands/<name>.ts` and is loaded only when it is asked for. */
const COMMANDS: Record<string, string> = {
  init: 'scaffold a project that synthesizes at once',
  synth: 'synthesize safely into a GitOps checkout',
  check: 'check manifests, generated or hand-written',
  explain: 'say what an event would trigger, and why not',
  graph: 'draw sources, sensors and DAGs',
  dev: 'serve the webhooks and the dashboard on loopback, and run the workflows',
  emit: 'send glyphs to a hub or to GitHub',
  scan: 'inventory and validate the ledger',
  keygen: 'make a signing key',
  seal: 'sign the digests of every scroll',
  pin: 'pin to IPFS',
  rekor: 'log a file in Rekor',
  run135: 'chain scan, repin, mesh event, seal, Rekor and pin',
  verify: 'check a ledger against its seal and proofs, offline',
  promote: 'write a new version into a GitOps repository',
  step: "run the hub's gate, checkout, dispatch or summary",
  doctor: 'say what a cluster lacks to run these manifests',
  runs: 'list, watch and approve runs in a cluster',
};

const require = createRequire(import.meta.url);
const commander = require('commander') as typeof import('commander');
const { version } = require('glyphwork/package.json') as { version: string };

const program = new commander.Command('glyphwork')
  .description('Argo pipelines in TypeScript. If it synthesizes, it runs.')
  .version(version)
  .enablePositionalOptions()
  .exitOverride();

const [first, second] = process.argv.slice(2);
const wanted = first === 'help' ? second : first;

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name !== wanted) continue;
    const { configure } = (await import(`./commands/${name}.js`)) as { configure: (command: Command) => void };
    configure(command);
  }
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof Error)) throw error;
  if (error instanceof commander.CommanderError) {
    process.exitCode = (error as CommanderError).exitCode === 0 ? 0 : 2;
  } else {
    console.error(process.env.GLYPHWORK_DEBUG ? error : `glyphwork: ${error.message}`);
    process.exitCode = error.name === 'InputError' ? 2 : 1;
  }
}
