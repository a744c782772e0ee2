import { type Command, Help } from 'commander';
import { cliCommands, fullName, synopsis } from './cli-commands.js';

const INTRODUCTION = `# The glyphwork command

<!-- Written by \`npm run generate:cli\` from the commands themselves. -->

Every command takes \`--help\`. Exit code 0 is success, 1 a finding or a failed run, and 2 a wrong call or unreadable
input. With \`GLYPHWORK_DEBUG=1\` an error shows its stack.`;

const prose = (text: string): string => text.replace(/[<*_]/g, '\\$&').replace(/\s*\n\s*/g, ' ');

const table = (heading: string, rows: readonly (readonly [string, string])[]): string =>
  [
    `| ${heading} | meaning |`,
    '| --- | --- |',
    ...rows.map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`),
  ].join('\n');

function section(command: Command): string[] {
  const help = new Help();
  const rows = [
    ...command.registeredArguments
      .filter(({ description }) => description)
      .map((each) => [each.name(), help.argumentDescription(each)] as const),
    ...command.options
      .filter(({ hidden }) => !hidden)
      .map((each) => [each.flags, help.optionDescription(each) + (each.mandatory ? ' (required)' : '')] as const),
  ];
  return [
    `${command.parent?.parent ? '###' : '##'} ${fullName(command)}`,
    `\`${synopsis(command)}\``,
    prose(command.description())
      .replace(/^[a-z]/, (first) => first.toUpperCase())
      .replace(/(?<![.:])$/, '.'),
    ...(rows.length > 0
      ? [
          table(
            'argument',
            rows.map(([term, meaning]) => [`\`${term}\``, prose(meaning)]),
          ),
        ]
      : []),
  ];
}

/** The text of docs/cli.md. */
export async function cliPage(): Promise<string> {
  const commands = await cliCommands();
  const overview = commands
    .filter((command) => !command.parent?.parent)
    .map((command) => [`[${command.name()}](#glyphwork-${command.name()})`, prose(command.summary())] as const);
  return `${[INTRODUCTION, table('command', overview), ...commands.flatMap(section)].join('\n\n')}\n`;
}
