import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { parseField } from '../parsing.js';
import { parseExpr } from '../syntax/expr.js';
import { checkExprFunctions } from '../syntax/expr-functions.js';
import { type Expr, nodesOf } from '../syntax/expr-tree.js';
import { parseGovaluate } from '../syntax/govaluate.js';
import { findTags, hasTag, replaceTags, type Tag } from '../syntax/tags.js';
import { attempt, ParseError } from '../syntax/tokens.js';
import { quote } from '../values.js';
import { problemWith, ROOTS, type Scope } from './scope.js';
import { eachString, type Variable, variablesIn } from './variables.js';

const ARGO_TAG = new RegExp(`^\\s*(?:${ROOTS.join('|')})\\.`);

export const parseCheckedExpr = (source: string): Expr => checkExprFunctions(parseExpr(source));

function checkVariable(variable: Variable, at: FieldPath, scope: Scope): void {
  const problem = problemWith(variable, at, scope);
  if (!problem || (variable.isGuarded && problem.rule !== 'missing-edge')) return;
  scope.context.report(problem.rule, [...at], problem.message, problem.fix);
}

function checkExpression(source: string, at: FieldPath, scope: Scope): void {
  const tree = parseField('expression-syntax', parseCheckedExpr, source, [...at], scope.context.report);
  // In a manifest, an expression that finds nothing is left for the object that is created.
  if (tree && at.at(-1) !== 'manifest') for (const variable of variablesIn(tree)) checkVariable(variable, at, scope);
}

function checkTag({ body, isExpression }: Tag, at: FieldPath, scope: Scope): void {
  const { report } = scope.context;
  if (isExpression) return checkExpression(body || ' ', at, scope);
  if (body.startsWith('=')) {
    return report(
      'expression-syntax',
      [...at],
      'A space between "{{" and "=" makes this tag plain text.',
      'Write "{{=".',
    );
  }
  const inner = body.lastIndexOf('{{');
  if (inner < 0) return checkVariable({ name: body, inExpression: false }, at, scope);
  // One tag may complete the name in another.
  if (!/^[-\w.]*$/.test(body.slice(0, inner))) unclosed(body, at, report);
}

function unclosed(rest: string, at: FieldPath, report: Report): void {
  const rule = ARGO_TAG.test(rest) || /^(?:=|[\w.-]+\})/.test(rest) ? 'unclosed-tag' : 'literal-tag';
  report(
    rule,
    [...at],
    `${quote(`{{${rest.split('\n', 1)[0]}`)} has no "}}", so it swallows the text up to the next one.`,
  );
}

/** Fields that hold an expression without braces, and see the same variables as tags do. */
const isExpressionField = (at: FieldPath): boolean =>
  at.at(-1) === 'fromExpression' ||
  (at.at(-1) === 'expression' && (at.at(-2) === 'valueFrom' || at.at(-3) === 'hooks' || at.at(-3) === 'labelsFrom'));

/** Checks each tag and expression below a value. */
export function checkStrings(value: unknown, from: FieldPath, scope: Scope): void {
  eachString(value, [...from], (text, at) => {
    if (!hasTag(text)) return isExpressionField(at) ? checkExpression(text, at, scope) : undefined;
    const tags = findTags(text);
    for (const tag of tags) checkTag(tag, at, scope);
    const open = text.indexOf('{{', tags.at(-1)?.end ?? 0);
    if (open >= 0) unclosed(text.slice(open + 2), at, scope.context.report);
  });
}

/** Stands for whatever a tag gives. */
const FILLER = 'ǂ';

function checkCondition(text: string): void {
  const tree = parseGovaluate(text);
  const isWord = (node: Expr): boolean => node.type === 'name' && !node.name.includes(FILLER);
  if (isWord(tree) || (tree.type === 'literal' && typeof tree.value !== 'boolean')) {
    throw new ParseError('it is neither true nor false');
  }
  for (const node of nodesOf(tree)) {
    if (node.type === 'binary' && '-*/%'.includes(node.operator) && [node.left, node.right].some(isWord)) {
      throw new ParseError(`a word with "${node.operator}" in it needs quotes`);
    }
  }
}

/** A `when` is wrong only if it is wrong whether its tags give words or numbers. */
export function checkWhen(when: string | undefined, at: FieldPath, report: Report): void {
  if (!when) return;
  const problemWithTagsAs = (filler: string): unknown => attempt(() => checkCondition(replaceTags(when, () => filler)));
  const problem = problemWithTagsAs(FILLER);
  if (!(problem instanceof ParseError) || !problemWithTagsAs('1')) return;
  report(
    'when-syntax',
    at,
    `${quote(when.trim())} is not a valid condition: ${problem.message.replaceAll(FILLER, '{{…}}')}.`,
  );
}
