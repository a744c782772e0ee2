import type { Command } from 'commander';
import {
  ARGO_WORKFLOWS_VERSIONS,
  type ArgoWorkflowsVersion,
  DEFAULT_VERSION,
} from '../../../constructs/checks/versions.js';

interface Options {
  readonly argoWorkflows: ArgoWorkflowsVersion;
  readonly json?: boolean;
  readonly sarif?: boolean;
  readonly strict?: boolean;
}

export function configure(command: Command): void {
  command
    .argument('<path...>', 'YAML or JSON files, folders, or - for standard input')
    .addOption(
      command
        .createOption('--argo-workflows <version>', 'the version that the manifests must run on')
        .choices(ARGO_WORKFLOWS_VERSIONS)
        .default(DEFAULT_VERSION),
    )
    .option('--json', 'print the findings as JSON')
    .addOption(command.createOption('--sarif', 'print the findings as SARIF 2.1.0').conflicts('json'))
    .option('--strict', 'exit with 1 on warnings too')
    .addHelpText('after', '\nExits with 1 on an error, and with 2 if an input cannot be read.')
    .action(async (paths: string[], options: Options) => {
      const { readManifests } = await import('../../manifests/index.js');
      const { checkLoaded } = await import('../../check/findings.js');
      const { manifests, problems } = readManifests(paths);
      const findings = checkLoaded(manifests, options);
      if (options.sarif) {
        const { sarif } = await import('../../check/sarif.js');
        console.log(JSON.stringify(sarif(findings, problems, command.parent?.version()), undefined, 2));
      } else if (options.json) {
        console.log(JSON.stringify({ findings, unreadable: problems }, undefined, 2));
      } else if (manifests.length > 0) {
        const { readable } = await import('../../check/readable.js');
        console.log(readable(findings, manifests));
      }
      for (const problem of problems) console.error(`glyphwork: ${problem}`);
      const fails = findings.some(({ severity }) => options.strict || severity === 'error');
      process.exitCode = problems.length > 0 ? 2 : fails ? 1 : 0;
    });
}
