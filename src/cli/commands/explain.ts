import type { Command } from 'commander';
import type { InputOptions } from '../../local/explain/input.js';

const HELP = `
Types: any GitHub event (push, pull_request, …), curl or webhook, resource, calendar,
or raw for the data of any source as it is on the bus.

Exits with 1 if a trigger would fail, a Sensor has an error, or something could not be evaluated.
That nothing fires is an answer, and exits with 0.

Examples:
  glyphwork explain dist --message 'fix ΔSEAL_ALL'
  glyphwork explain dist --event push --payload push.json
  glyphwork explain sensor.yaml --event webhook --payload body.json --json`;

export function configure(command: Command): void {
  const built = (flags: string, text: string) => command.createOption(flags, text).conflicts('payload');
  command
    .argument('[path...]', 'manifests: files or folders', ['dist'])
    .option('--event <type>', 'the type of the event', 'push')
    .option('--payload <file>', "the event's JSON body, or - for standard input")
    .addOption(built('--message <text>', 'build the payload: a commit message, pull request title or glyphs_csv'))
    .addOption(built('--repository <owner/name>', "with --message (default: the hub's own)"))
    .addOption(built('--ref <ref>', 'with --message: the branch or ref'))
    .addOption(built('--fork', 'with --message: the pull request comes from a fork'))
    .option('--to <source/event>', 'the event that gets it, if several could')
    .option('--header <line>', 'a request header, "Name: value"; repeatable', (line, all: string[] = []) => [
      ...all,
      line,
    ])
    .option('--time <time>', 'when it arrives, for time filters (default: now)')
    .option('--json', 'print JSON')
    .addHelpText('after', HELP)
    .action(async (paths: string[], options: InputOptions & { json?: boolean }) => {
      const { explainFiles } = await import('../../local/explain/run.js');
      const explanation = await explainFiles(paths, options);
      if (options.json) {
        const { reportOf } = await import('../../local/explain/report.js');
        console.log(JSON.stringify(reportOf(explanation), undefined, 2));
      } else {
        const { readable } = await import('../../local/explain/readable.js');
        console.log(readable(explanation));
      }
      const { errors, unevaluated, triggers } = explanation;
      if (errors.length + unevaluated.length > 0 || triggers.some(({ error }) => error)) process.exitCode = 1;
    });
}
