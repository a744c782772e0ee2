import { InputError, messageOf } from '../../text/input-error.js';
import { didYouMean } from '../../text/nearest.js';

type Check = (text: string) => unknown;

/** Collects mistakes, so that all are reported at once. */
export class Problems {
  readonly lines: string[] = [];

  add(where: string, problem: string): void {
    this.lines.push(...problem.split('\n').map((line) => (where ? `${where}: ${line}` : line)));
  }

  attempt<T>(where: string, action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      this.add(where, messageOf(error));
      return undefined;
    }
  }

  /** `source` starts each line. A failed run is a plain `Error`. */
  throwAny({ source, Kind = InputError }: { source?: string; Kind?: new (message: string) => Error } = {}): void {
    const lines = [...new Set(this.lines)].map((line) => (source ? `${source}: ${line}` : line));
    if (lines.length > 0) throw new Kind(lines.join('\n'));
  }
}

const isAbsent = (value: unknown): boolean => value === undefined || value === null || value === '';

/** Reads one mapping of a settings file. zod would do, but this runs in pods, where every byte is in a ConfigMap. */
export class Fields {
  readonly #values: Readonly<Record<string, unknown>> = {};
  readonly #where: string;
  readonly #problems: Problems;

  /** @param known its keys; any other is a mistake. Leave out for a mapping with free keys. */
  constructor(value: unknown, where: string, problems: Problems, known?: readonly string[]) {
    this.#where = where;
    this.#problems = problems;
    if (isAbsent(value)) return;
    if (typeof value !== 'object' || Array.isArray(value)) problems.add(where, 'expected keys and values.');
    else this.#values = value as Record<string, unknown>;
    for (const key of Object.keys(this.#values)) {
      if (!known || known.includes(key)) continue;
      problems.add(where, `unknown key "${key}".${didYouMean(key, known) || ` Known: ${known.join(', ')}.`}`);
    }
  }

  at(key: string): string {
    return this.#where ? `${this.#where}.${key}` : key;
  }

  raw(key: string): unknown {
    return isAbsent(this.#values[key]) ? undefined : this.#values[key];
  }

  /** `check` throws or returns a problem's text. */
  text(key: string, check?: Check): string | undefined {
    const value = this.raw(key);
    if (value === undefined) return undefined;
    const problem =
      typeof value === 'string' ? this.#problems.attempt(this.at(key), () => check?.(value)) : 'expected text.';
    if (typeof problem === 'string') this.#problems.add(this.at(key), problem);
    return typeof value === 'string' ? value : undefined;
  }

  required(key: string, check?: Check): string {
    if (this.raw(key) === undefined) this.#problems.add(this.at(key), 'is required.');
    return this.text(key, check) ?? '';
  }

  oneOf<T extends string>(key: string, choices: readonly T[]): T | undefined {
    const check: Check = (text) => choices.includes(text as T) || `"${text}" is not one of: ${choices.join(', ')}.`;
    return this.text(key, check) as T | undefined;
  }

  flag(key: string): boolean | undefined {
    const value = this.raw(key);
    if (value === undefined) return undefined;
    if (!/^(true|yes|on|false|no|off)$/i.test(String(value)))
      this.#problems.add(this.at(key), 'expected true or false.');
    return /^(true|yes|on)$/i.test(String(value));
  }

  list<T>(key: string, read: (item: unknown, where: string) => T, required = false): T[] {
    const value = this.raw(key) ?? [];
    if (!Array.isArray(value)) this.#problems.add(this.at(key), 'expected a list.');
    else if (required && value.length === 0) this.#problems.add(this.at(key), 'needs at least one entry.');
    return Array.isArray(value) ? value.map((item, index) => read(item, `${this.at(key)}[${index}]`)) : [];
  }

  object(key: string, known?: readonly string[]): Fields {
    return new Fields(this.raw(key), this.at(key), this.#problems, known);
  }

  texts(key: string): Record<string, string> | undefined {
    const fields = this.object(key);
    return this.raw(key)
      ? Object.fromEntries(Object.keys(fields.#values).map((name) => [name, fields.text(name) ?? '']))
      : undefined;
  }
}
