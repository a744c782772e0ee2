import type { Command } from 'commander';

const TRUTH = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

/**
 * Lets a command take its flags as the inputs of a GitHub Action are written: with underscores, under the other names in
 * `aliases`, and with `true`, `false`, `1` or `0` after a switch. Such a word would otherwise pass for an argument.
 */
export function acceptSpellings(command: Command, aliases: Readonly<Record<string, readonly string[]>>): void {
  const optionOf = (flag: string) => {
    const name = flag.slice(2).replaceAll('_', '-');
    return command.options.find((option) =>
      flag.startsWith('--') ? option.name() === name || aliases[option.name()]?.includes(name) : option.short === flag,
    );
  };

  function* respell(given: readonly string[]): Generator<string> {
    const rest = [...given];
    for (let arg; (arg = rest.shift()) !== undefined;) {
      if (arg === '--') return yield* [arg, ...rest];
      const [flag = '', attached] = arg.startsWith('--') ? arg.split(/=(.*)/s) : [arg];
      const option = optionOf(flag);
      if (!option?.long || option.negate) yield arg;
      else if (option.required) yield* [option.long, ...(attached === undefined ? rest.splice(0, 1) : [attached])];
      else {
        const word = attached ?? (TRUTH.has(rest[0]?.toLowerCase() ?? '') ? rest.shift() : undefined) ?? 'true';
        const on = TRUTH.get(word.toLowerCase()) ?? command.error(`error: ${flag} takes only true or false`);
        command.setOptionValueWithSource(option.attributeName(), on, 'cli');
      }
    }
  }

  const parse = command.parseOptions.bind(command);
  command.parseOptions = (args) => parse([...respell(args)]);
}
