import type { Command } from 'commander';
import type { DoctorReport } from '../../cluster/doctor/index.js';
import type { ClusterOptions } from '../../cluster/kubeconfig.js';
import { printable } from '../../cluster/run-text.js';
import { withClusterOptions } from '../cluster-options.js';

function textOf({ server, objects, findings }: DoctorReport): string {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const blocks = findings.map(({ severity, message, fix, command }) =>
    [`${severity}: ${message}`, `  ${fix}`, ...(command ? [`    ${command}`] : [])].join('\n'),
  );
  const verdict = `${server}: objects ${objects}, errors ${errors}, warnings ${findings.length - errors}.`;
  return printable([...blocks, verdict].join('\n\n'));
}

export function configure(command: Command): void {
  withClusterOptions(command, 'for objects that name none')
    .description(
      'Says what a cluster lacks to run these manifests: CRDs, a ready bus, Secrets, rights, and whatever a server-side dry run refuses. It changes nothing and prints no secret.',
    )
    .argument('[path...]', 'files or folders of manifests, or - for standard input', ['dist'])
    .option('--json', 'print the findings as JSON')
    .action(async (paths: string[], options: ClusterOptions & { json?: boolean }) => {
      const { loadManifests } = await import('../../manifests/index.js');
      const manifests = loadManifests(paths).map(({ manifest }) => manifest);
      const { doctor } = await import('../../cluster/doctor/index.js');
      const report = await doctor(manifests, options);
      console.log(options.json ? JSON.stringify(report, null, 2) : textOf(report));
      if (report.findings.some(({ severity }) => severity === 'error')) process.exitCode = 1;
    });
}
