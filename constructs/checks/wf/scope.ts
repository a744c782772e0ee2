import type { wf } from '../../api/index.js';
import { nearest } from '../../text/nearest.js';
import { isRecord } from '../../text/record.js';
import type { RuleId } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import type { Expr } from '../syntax/expr.js';
import { hasTag } from '../syntax/tags.js';
import { namesIn, quote, suggest } from '../values.js';
import type { SpecContext } from './context.js';
import type { Flow } from './flow.js';
import type { Globals } from './globals.js';
import { isLeaf, isLoop, type Node, runsPod } from './model.js';
import { nodeProblem } from './node-scope.js';
import type { Variable } from './variables.js';

/** Where a string stands, which decides the variables that it can use. */
export interface Scope {
  readonly context: SpecContext;
  readonly globals: Globals;
  /** None for the fields of the spec itself, which end up in many templates. */
  readonly template?: wf.Template;
  readonly flow?: Flow;
  readonly conditions?: ReadonlyMap<string, Expr>;
  /** The task or step that the string is part of. */
  readonly node?: Node;
  /** For an inline template, the scope of the node that holds it. */
  readonly outer?: Scope;
}

export interface Problem {
  readonly rule: RuleId;
  readonly message: string;
  readonly fix?: string;
}

export const unknown = (message: string, fix = ''): Problem => ({ rule: 'unknown-variable', message, fix });

/** `what` is the end of a sentence such as "This template has no". */
export const notAmong = (name: string, known: readonly string[], what: string): Problem | undefined =>
  known.includes(name) || known.some(hasTag) ? undefined : unknown(`${what} ${quote(name)}.`, suggest(name, known));

/** The roots that Argo's validator knows. Tags with any other are left as text. */
export const ROOTS = ['inputs', 'item', 'outputs', 'pod', 'steps', 'tasks', 'workflow'];

const OTHER_ROOTS = 'node retries lastRetry status duration exitCode resourcesDuration sprig cronworkflow $env'.split(
  ' ',
);

function inputProblem({ name, inExpression }: Variable, template: wf.Template): Problem | undefined {
  const [, kind, input, ...rest] = name.split('.');
  if (kind === undefined) return undefined;
  if (kind !== 'parameters' && kind !== 'artifacts')
    return notAmong(kind, ['parameters', 'artifacts'], 'Inputs have no');
  const names = namesIn(template.inputs?.[kind]);
  if (input === undefined) {
    return inExpression || (kind === 'parameters' && names.length > 0)
      ? undefined
      : unknown(`"${name}" has no value here.`);
  }
  const isPath = kind === 'artifacts' && rest.join('.') === 'path' && isLeaf(template);
  const whole = inExpression || isPath ? input : [input, ...rest].join('.');
  return notAmong(whole, names, `This template has no input ${kind.slice(0, -1)}`);
}

function outputProblem({ name }: Variable, template: wf.Template): Problem | undefined {
  const [, kind, output] = name.split('.');
  if ((kind !== 'parameters' && kind !== 'artifacts') || output === undefined) return undefined;
  return notAmong(output, namesIn(template.outputs?.[kind]), `This template has no output ${kind.slice(0, -1)}`);
}

function itemProblem({ name, inExpression }: Variable, node: Node | undefined): Problem | undefined {
  if (!node || !isLoop(node)) {
    const message = `"${name}" has no value here: only the fields of a task or step with a loop can use it.`;
    const fix = node ? 'Add "withItems", "withParam" or "withSequence".' : 'Pass it in as an argument.';
    // Ansible has an `item` too, and Argo leaves a bare one alone.
    return { rule: node || inExpression || name !== 'item' ? 'unknown-variable' : 'literal-tag', message, fix };
  }
  if (name === 'item' || node.withParam) return undefined;
  const key = inExpression ? (name.split('.')[1] ?? '') : name.slice('item.'.length);
  const keys = (node.withItems ?? []).map((item) => (isRecord(item) ? Object.keys(item) : []));
  const lacking = keys.findIndex((own) => !own.includes(key));
  const problem = notAmong(key, [...new Set(keys.flat())], "This loop's items have no key");
  if (problem || lacking < 0 || node.when || inExpression) return problem;
  return unknown(`Item ${lacking + 1} of this loop has no key ${quote(key)}.`, 'Give every item the key.');
}

function foreignProblem(variable: Variable, at: FieldPath, scope: Scope): Problem | undefined {
  const { name, inExpression } = variable;
  const [root = '', ...rest] = name.split('.');
  if (inExpression) return notAmong(root, [...ROOTS, ...OTHER_ROOTS], 'An expression has no variable');
  if (OTHER_ROOTS.includes(root) || !/^\w+(?:\.[-\w]+)+$/.test(name)) return undefined;
  // Text for another template engine is no mistake, unless one edit makes it a variable of this scope.
  const meant = [nearest(root, ROOTS, 2), `inputs.${root}`, `workflow.${root}`]
    .filter((start) => start !== undefined)
    .map((start) => [start, ...rest].join('.'))
    .find(
      (each) =>
        /\.(?:parameters|artifacts|outputs)\.|^workflow\./.test(each) &&
        !problemWith({ name: each, inExpression }, at, scope),
    );
  if (meant) return unknown(`Argo has no variable "${name}", and leaves the tag as text.`, `Did you mean "${meant}"?`);
  if (!/\.(?:parameters|artifacts|outputs)\b/.test(name) && !(scope.node && isLoop(scope.node))) return undefined;
  return { rule: 'literal-tag', message: `Argo has no variable "${name}".` };
}

function ownProblem(variable: Variable, at: FieldPath, scope: Scope): Problem | undefined {
  const { template, globals } = scope;
  const { name, inExpression } = variable;
  const dot = name.indexOf('.');
  const root = dot < 0 ? name : name.slice(0, dot);
  if (!inExpression && dot < 0 && root !== 'item') return undefined;
  if (root === 'workflow') return globals.problem(variable, template, scope.node);
  if (!template) return undefined;
  switch (root) {
    case 'inputs':
      return inputProblem(variable, template);
    case 'outputs':
      return outputProblem(variable, template);
    case 'item':
      return itemProblem(variable, scope.node);
    case 'tasks':
    case 'steps':
      return nodeProblem(variable, at, scope);
    case 'pod':
      if (runsPod(template) || inExpression) return notAmong(name, ['pod.name', 'pod'], 'Argo has no variable');
      return unknown(
        `"${name}" has no value here, because this template runs no pod.`,
        'Use it in the template that does.',
      );
    default:
      return foreignProblem(variable, at, scope);
  }
}

/** Why a variable has no value where it stands, if it has none. */
export function problemWith(variable: Variable, at: FieldPath, scope: Scope): Problem | undefined {
  const problem = ownProblem(variable, at, scope);
  if (!problem || !scope.outer) return problem;
  const outer = problemWith(variable, at, scope.outer);
  return outer && (/^(?:tasks|steps|item)\b/.test(variable.name) && !scope.flow ? outer : problem);
}
