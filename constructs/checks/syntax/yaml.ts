// Go's YAML parser takes some text that the standard, and so the `yaml` package, does not.
import { createRequire } from 'node:module';
import type { YAMLError } from 'yaml';
import { messageOf } from '../../text/input-error.js';
import { ParseError } from './tokens.js';

const require = createRequire(import.meta.url);
const library = (): typeof import('yaml') => require('yaml') as typeof import('yaml');

const QUOTED = String.raw`"[^"\\]*(?:\\[^][^"\\]*)*"|'[^']*(?:''[^']*)*'`;
const IS_CLOSED = new RegExp(`^(?:${QUOTED})$`);
/** In a flow collection: a quoted string, a comment, a bracket, a document marker, or the start of a plain scalar. */
const FLOW_PART = new RegExp(
  String.raw`${QUOTED}|#.*|[[\]{}]|\n---|[^\s,:"'#[\]{}](?:[^\n,:#[\]{}]|:(?!\s)|(?<!\s)#)*`,
  'g',
);

export const isRefusedByGo = ({ code, message }: YAMLError): boolean =>
  !['MULTIPLE_DOCS', 'DUPLICATE_KEY'].includes(code) && !message.startsWith('Comments must be separated');

/** The end of the quoted string or flow collection that starts at the offset, however its lines are indented. */
export function endOfFlow(text: string, start: number): number | undefined {
  let depth = 0;
  FLOW_PART.lastIndex = start;
  for (let part = FLOW_PART.exec(text); part && !part[0].includes('\n---'); part = FLOW_PART.exec(text)) {
    if (depth === 0 && part.index !== start) return undefined;
    depth += /^[[{]/.test(part[0]) ? 1 : /^[\]}]/.test(part[0]) ? -1 : 0;
    if (depth === 0) return FLOW_PART.lastIndex;
  }
  return undefined;
}

/** The start of the first quoted string or flow collection that the standard cuts short. */
function firstCut(text: string): number | undefined {
  const { Lexer, CST } = library();
  let [offset, opened, depth, isPlain] = [0, 0, 0, false];
  for (const lexeme of new Lexer().lex(text)) {
    if (lexeme === CST.FLOW_END) return opened;
    if (!isPlain) {
      if (depth === 0) opened = offset;
      if (/^["']/.test(lexeme) && !IS_CLOSED.test(lexeme)) return opened;
      depth += lexeme === '[' || lexeme === '{' ? 1 : depth > 0 && (lexeme === ']' || lexeme === '}') ? -1 : 0;
    }
    isPlain = lexeme === CST.SCALAR;
    if (!isPlain && lexeme !== CST.DOCUMENT) offset += lexeme.length;
  }
  return undefined;
}

/** Indents the later lines of quoted strings and flow collections as the standard asks. No value and no line moves. */
export function reindent(text: string): string {
  let [done, rest] = ['', text];
  for (let start = firstCut(rest); start !== undefined; start = firstCut(rest)) {
    const end = endOfFlow(rest, start);
    if (end === undefined) break;
    const width = /^[ ?:-]*/.exec(rest.slice(rest.lastIndexOf('\n', start) + 1, start))?.[0].length ?? 0;
    const lines = rest.slice(start, end).split('\n');
    if (done.length + lines.length * width > 2 * text.length + 100_000) break;
    const next = rest.indexOf('\n', end) + 1 || rest.length;
    done += rest.slice(0, start) + lines.join(`\n${' '.repeat(width + 1)}`) + rest.slice(end, next);
    rest = rest.slice(next);
  }
  return done + rest;
}

/** The first document of YAML that a manifest holds as a string. Throws `ParseError`. */
export function parseYaml(text: string): unknown {
  const { LineCounter, parseDocument } = library();
  const lineCounter = new LineCounter();
  const document = parseDocument(reindent(text), { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const error = document.errors.find(isRefusedByGo);
  if (error) throw new ParseError(`${error.message}, in its line ${lineCounter.linePos(error.pos[0]).line}`);
  try {
    return document.toJS();
  } catch (cause) {
    throw new ParseError(messageOf(cause));
  }
}
