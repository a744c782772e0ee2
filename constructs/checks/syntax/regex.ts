import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';
import { messageOf } from '../../text/input-error.js';
import { ParseError } from './tokens.js';

const require = createRequire(import.meta.url);

/** Compiles a regular expression of Go's dialect. The engine loads on first use. Throws `ParseError`. */
export function compileGoRegex(pattern: string): RE2JS {
  const engine = require('re2js') as typeof import('re2js');
  try {
    return engine.RE2JS.compile(pattern);
  } catch (error) {
    throw new ParseError(messageOf(error).replace('error parsing regexp: ', ''));
  }
}
