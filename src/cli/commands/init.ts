import type { Command } from 'commander';
import type { InitOptions } from '../../init/init.js';

export function configure(command: Command): void {
  command
    .description(
      'Writes a project with a hub, an allowlist, a sample ledger and a test. It overwrites nothing; a package.json that is there only gains the entries that it lacks.',
    )
    .argument('[dir]', 'the folder', '.')
    .option('--repository <owner/name>', "the hub's own repository")
    .option('--from-actions <file>', 'take the settings from the env: of an existing GitHub Actions hub')
    .option('--event-type <type>', 'the type of the dispatches from hub to satellite (default: glyph)')
    .option('--satellite', 'write only the Actions workflow of a repository that receives those dispatches')
    .option('--json', 'print what was written as JSON')
    .action(async (dir: string, options: InitOptions & { json?: boolean }) => {
      const { init } = await import('../../init/init.js');
      const result = await init(dir, options);
      if (options.json) return console.log(JSON.stringify(result, null, 2));

      const enter = dir === '.' ? [] : [`cd ${/^[\w./-]+$/.test(dir) ? dir : JSON.stringify(dir)}`];
      const next = options.satellite
        ? ['Commit it to the default branch of the satellite.']
        : [
            'Next:',
            ...[...enter, 'npm install', 'npm run synth', 'npm test', 'npm run dev'].map((line) => `  ${line}`),
          ];
      const files = [...result.written.map((file) => `wrote ${file}`), ...result.kept.map((file) => `kept  ${file}`)];
      console.log([files, result.notes, next].flatMap((lines) => lines.join('\n') || []).join('\n\n'));
    });
}
