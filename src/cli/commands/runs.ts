import type { Command } from 'commander';
import { InputError } from '../../../constructs/text/input-error.js';
import { didYouMean } from '../../../constructs/text/nearest.js';
import type { ClusterOptions } from '../../cluster/kubeconfig.js';
import { runTable, summaryText } from '../../cluster/run-text.js';
import type { RunFilter } from '../../cluster/runs.js';
import { connect, withClusterOptions } from '../cluster-options.js';

interface Options extends ClusterOptions, RunFilter {
  readonly watch?: boolean;
  readonly reason?: string;
  readonly json?: boolean;
}

const load = (): Promise<typeof import('../../cluster/runs.js')> => import('../../cluster/runs.js');

const print = (options: Options, data: object, text: string): void =>
  console.log(options.json ? JSON.stringify(data, null, 2) : text);

async function list(options: Options): Promise<void> {
  const { listRuns, watchRuns } = await load();
  const cluster = await connect(options);
  const table = runTable(options.allNamespaces === true);
  if (options.watch) {
    return watchRuns(cluster, options, (runs) => {
      const text = options.json ? runs.map((run) => JSON.stringify(run)).join('\n') : table(runs);
      if (text) console.log(text);
    });
  }
  const { runs } = await listRuns(cluster, options);
  const where = options.allNamespaces ? 'any namespace' : `namespace ${cluster.namespace}. Try --namespace or -A`;
  const none = `No ${options.deadLetters ? 'dead letters' : 'runs'} in ${where}.`;
  print(options, { runs }, runs.length > 0 ? table(runs) : none);
}

async function summary(name: string, options: Options): Promise<void> {
  const { readRun } = await load();
  const { summaryOf } = await import('../../cluster/run-status.js');
  const run = summaryOf(await readRun(await connect(options), name));
  print(options, run, summaryText(run));
  if (run.phase === 'Failed' || run.phase === 'Error') process.exitCode = 1;
}

export function configure(runs: Command): void {
  // On the parent, these are accepted before and after the subcommand.
  withClusterOptions(runs, 'the namespace').option('--json', 'print JSON; with --watch, one run per line');
  runs.enablePositionalOptions(false).configureHelp({ showGlobalOptions: true });

  runs
    .command('list', { isDefault: true })
    .description('list runs and dead letters, oldest first (the default)')
    .option('-w, --watch', 'go on, and print each change')
    .option('--dead-letters', 'only dispatches that could not be delivered')
    .option('--repository <owner/name>', 'only those from or for this repository')
    .option('--all', 'every Workflow, not only those of hubs')
    .option('-A, --all-namespaces', 'look in every namespace')
    .allowExcessArguments()
    .action((_, command: Command) => {
      const [word] = command.args;
      if (word === undefined) return list(command.optsWithGlobals());
      const names = runs.commands.map((each) => each.name());
      throw new InputError(`"${word}" is not one of ${names.join(', ')}.${didYouMean(word, names)}`);
    });

  runs
    .command('summary')
    .description('print the ΔSUMMARY.md of a run, or its steps so far; exits with 1 if it failed')
    .argument('<run>')
    .action((name: string, _, command: Command) => summary(name, command.optsWithGlobals()));

  for (const [verb, done, description] of [
    ['approve', 'Approved', 'let a waiting glyph run'],
    ['reject', 'Rejected', 'fail a waiting glyph; the others go on'],
  ] as const) {
    runs
      .command(verb)
      .description(description)
      .argument('<run>')
      .argument('[glyph]', 'the glyph or the path of the task, if several wait')
      .option('--reason <text>', 'kept in the run, with your name')
      .action(async (name: string, glyph: string | undefined, _, command: Command) => {
        const options = command.optsWithGlobals<Options>();
        const answer = { approve: verb === 'approve', task: glyph, reason: options.reason };
        const task = await (await load()).answerRun(await connect(options), name, answer);
        print(options, { run: name, task, approved: answer.approve }, `${done} ${task} in ${name}.`);
      });
  }

  runs
    .command('retry')
    .description('start a failed dead letter or run again, from the beginning, under a new name')
    .argument('<run>')
    .action(async (name: string, _, command: Command) => {
      const options = command.optsWithGlobals<Options>();
      const retry = await (await load()).retryRun(await connect(options), name);
      print(options, { run: name, retry }, `Started ${retry}.`);
    });
}
