import { Composer, type CST, type Document, Lexer, Parser } from 'yaml';
import { MAX_DEPTH, tooDeep } from './limits.js';

function* tokens(text: string): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // Besides the collections, the stack holds the document and one scalar.
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(parser.offset);
  }
  yield* parser.end();
}

/** The syntax trees of a YAML stream, one at a time. Scalars stay text. */
export const documents = (text: string): Iterable<Document.Parsed> =>
  new Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false }).compose(tokens(text));
