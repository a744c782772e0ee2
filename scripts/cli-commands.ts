import { execFileSync } from 'node:child_process';
import { Command } from 'commander';
import { packagePath } from '../constructs/text/package-path.js';

/** Every command and subcommand of the built CLI, in the order of its help. */
export async function cliCommands(): Promise<Command[]> {
  const help = execFileSync(process.execPath, [packagePath('lib/src/cli/main.js'), '--help'], { encoding: 'utf8' });
  const listing = help.slice(help.indexOf('Commands:')).replace(/\n {3,}/g, ' ');
  const program = new Command('glyphwork');
  for (const [, name = '', summary = ''] of listing.matchAll(/^ {2}(?!help)(\w+) +(.*)$/gm)) {
    const { configure } = (await import(packagePath(`lib/src/cli/commands/${name}.js`))) as {
      configure: (command: Command) => void;
    };
    configure(program.command(name).summary(summary).description(summary));
  }
  return program.commands.flatMap((command) => [command, ...command.commands]);
}

/** Such as `glyphwork runs approve`. */
export const fullName = (command: Command): string =>
  command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();

/** Such as `glyphwork runs approve <run> [glyph]`. */
export function synopsis(command: Command): string {
  const names = command.registeredArguments.map((argument) => {
    const name = argument.name() + (argument.variadic ? '...' : '');
    return argument.required ? `<${name}>` : `[${name}]`;
  });
  return [fullName(command), ...names].join(' ');
}
