import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { repositoryProblem } from '../../../constructs/policy/repository.js';
import { InputError } from '../../../constructs/text/input-error.js';

/** An environment variable. Unset and empty are the same. */
export const optional = (name: string): string => process.env[name] ?? '';

export function required(name: string): string {
  const value = optional(name);
  if (value === '') throw new InputError(`${name} is not set.`);
  return value;
}

export function flag(name: string): boolean {
  const value = required(name);
  if (value !== 'true' && value !== 'false') {
    throw new InputError(`${name} is ${JSON.stringify(value)}, which is neither true nor false.`);
  }
  return value === 'true';
}

export const base64 = (name: string): string => Buffer.from(optional(name), 'base64').toString();

export const csv = (text: string): string[] => text.split(',').filter(Boolean);

export function repository(): string {
  const value = required('GITHUB_REPOSITORY');
  const problem = repositoryProblem(value);
  if (problem !== undefined) throw new InputError(problem);
  return value;
}

export function writeCreating(file: string, content: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
}

/** Writes an output parameter to the file that the variable names, if it names one. */
export function output(name: string, value: string): void {
  if (optional(name) !== '') writeCreating(optional(name), value);
}
