import { type Command, Option } from 'commander';
import { ARGO_WORKFLOWS_VERSIONS } from '../../../constructs/checks/versions.js';
import { InputError } from '../../../constructs/text/input-error.js';
import type { SynthOptions } from '../../gitops/synth-into.js';

export function configure(command: Command): void {
  command
    .description(
      'Runs the app aside and checks its output. Only then does it write one file per resource, and a kustomization.yaml. It removes only files that it wrote, and a failure or a kill leaves the folder as it was.',
    )
    .requiredOption('--into <dir>', 'the folder in the GitOps checkout')
    .option('--app <command>', 'the command that runs the app (default: "app" in cdk8s.yaml)')
    .addOption(new Option('--check', 'write nothing, and exit with 1 if the folder is out of date').conflicts('commit'))
    .option('--commit', 'commit the files that changed, with the report as the message')
    .option('-m, --message <subject>', 'the first line of that message')
    .addOption(
      new Option('--argo-workflows <version>', 'the version to check against').choices(ARGO_WORKFLOWS_VERSIONS),
    )
    .option('--json', 'print the report as JSON')
    .action(async (options: Omit<SynthOptions, 'cwd'> & { json?: boolean }) => {
      if (options.message !== undefined && !options.commit) throw new InputError('--message needs --commit.');
      const { synthInto } = await import('../../gitops/synth-into.js');
      const { paragraphs, tally } = await import('../../gitops/report.js');
      const result = await synthInto({ ...options, cwd: process.cwd() });

      const changed = result.files.length > 0;
      const done = options.check ? 'is out of date' : result.commit ? `committed as ${result.commit}` : 'written';
      const verdict = changed ? `${options.into} ${done}: ${tally(result.files)}.` : `${options.into} is up to date.`;
      console.log(
        options.json ? JSON.stringify({ changed, ...result }, null, 2) : [...paragraphs(result), verdict].join('\n\n'),
      );
      if (changed && options.check) process.exitCode = 1;
    });
}
