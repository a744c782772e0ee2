import type { wf } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { isExprKeyword } from '../names.js';
import { parseField } from '../parsing.js';
import { type DependsTerm, parseDepends, TASK_RESULTS } from '../syntax/depends.js';
import { type Expr, nodesOf } from '../syntax/expr-tree.js';
import { hasTag } from '../syntax/tags.js';
import { ParseError } from '../syntax/tokens.js';
import { itemsOf, quote, suggest } from '../values.js';
import type { SpecContext } from './context.js';
import type { Flow } from './flow.js';
import { checkHiddenFailure } from './hidden-failure.js';
import { isLoop, type Node, withParameters } from './model.js';

const ALL_END_WELL = /^[a-zA-Z][-a-zA-Z\d]*(?:\.Succeeded)?(?: && [a-zA-Z][-a-zA-Z\d]*(?:\.Succeeded)?)*$/;

function parseLogic(depends: string): Expr {
  const tree = parseDepends(depends);
  const isLogic = (node: Expr): boolean =>
    'operator' in node
      ? ['&&', '||', '!', '==', '!='].includes(node.operator)
      : ['name', 'member', 'conditional'].includes(node.type) || (node.type === 'literal' && !/["'`]/.test(depends));
  if (!nodesOf(tree).every(isLogic)) throw new ParseError('only results, "&&", "||", "!" and parentheses belong here');
  return tree;
}

function checkTerm({ task, result }: DependsTerm, at: FieldPath, flow: Flow, report: Report): void {
  const parent = flow.byName.get(task);
  if (!parent) {
    const isResult = TASK_RESULTS.some((each) => each.toLowerCase() === task);
    const fix = isResult
      ? suggest(task, TASK_RESULTS)
      : /^(?:and|or|not)$/i.test(task)
        ? 'Write "&&", "||" or "!".'
        : '';
    report('unknown-task', at, `This DAG has no task ${quote(task)}.`, fix || suggest(task, flow.byName.keys()));
  } else if (isExprKeyword(task)) {
    report('task-name', at, `No task can wait for ${quote(task)}: the name is a word of the expr language.`);
  } else if (result !== undefined && !TASK_RESULTS.some((each) => each === result)) {
    report('unknown-result', at, `A task has no result ${quote(result)}.`, suggest(result, TASK_RESULTS));
  } else if ((result === 'AnySucceeded' || result === 'AllFailed') && !isLoop(parent)) {
    report('unknown-result', at, `${quote(task)} is not a loop, so it has no result ${quote(result)}.`);
  }
}

/** Returns the condition, unless it is wrong or only asks that every parent ends well. */
function checkDepends(task: Node, at: FieldPath, flow: Flow, report: Report): Expr | undefined {
  const { depends = '' } = task;
  const terms = flow.terms.get(task) ?? [];
  let isSound = true;
  const noting: Report = (...finding) => {
    isSound = false;
    report(...finding);
  };
  for (const term of terms) checkTerm(term, at, flow, noting);
  if (!isSound || ALL_END_WELL.test(depends)) return undefined;
  const tree = parseField('depends-syntax', parseLogic, depends, at, report);
  const errored = new Set(terms.filter(({ result }) => result === 'Errored').map(({ task }) => task));
  const unhandled = terms.find(({ task, result }) => result === 'Failed' && !errored.has(task))?.task;
  if (unhandled !== undefined && !depends.includes('!')) {
    const message = `This handles "${unhandled}.Failed", but not a pod that is evicted or cannot start.`;
    report('failed-not-errored', at, message, `Write "${unhandled}.Failed || ${unhandled}.Errored".`);
  }
  return tree;
}

function checkStyle(task: Node, at: FieldPath, usesDepends: boolean, report: Report): void {
  const hasDependencies = Boolean(task.dependencies?.length);
  if ((usesDepends || hasDependencies) && /^\d/.test(task.name)) {
    report('task-name', [...at, 'name'], `${quote(task.name)} starts with a digit, in a DAG that has dependencies.`);
  }
  if (usesDepends && hasDependencies) {
    report('depends-mixed', [...at, 'dependencies'], 'This DAG uses both "depends" and "dependencies".');
  }
  if (usesDepends && task.continueOn) {
    const fix = `Remove it, and write "${task.name}.Failed || ${task.name}.Errored" in the tasks that follow.`;
    report('depends-mixed', [...at, 'continueOn'], 'This DAG uses both "depends" and "continueOn".', fix);
  }
}

/** Returns the conditions of the tasks that do more than wait. */
export function checkDag(dag: wf.DAGTemplate, at: FieldPath, flow: Flow, context: SpecContext): Map<string, Expr> {
  const { report } = context;
  const usesDepends = dag.tasks.some(({ depends }) => depends);
  const conditions = new Map<string, Expr>();
  for (const [task, path] of flow.nodes) {
    checkStyle(task, path, usesDepends, report);
    for (const [name, item] of itemsOf(task.dependencies, path, 'dependencies')) {
      if (!hasTag(name)) checkTerm({ task: name }, item, flow, report);
    }
    if (!task.depends || hasTag(task.depends)) continue;
    const condition = checkDepends(task, [...path, 'depends'], flow, report);
    if (condition) conditions.set(task.name, condition);
  }
  const cycle = flow.graph.cycle();
  const start = cycle && flow.nodes.find(([{ name }]) => name === cycle[0]);
  if (start) {
    const [first, path] = start;
    const names = cycle.length > 12 ? [...cycle.slice(0, 10), '…', first.name] : cycle;
    report(
      'cycle',
      [...path, first.depends ? 'depends' : 'dependencies'],
      `Tasks wait in a circle: ${names.join(' → ')}.`,
    );
  }
  const target = withParameters(dag.target ?? '', context.spec);
  const targets = target === '' || hasTag(target) ? [] : target.split(' ');
  for (const name of targets.filter((each) => !flow.byName.has(each))) {
    report(
      'unknown-task',
      [...at, 'target'],
      `This DAG has no task ${quote(name)}.`,
      suggest(name, flow.byName.keys()),
    );
  }
  if (!cycle && !flow.isDynamic && !hasTag(target)) checkHiddenFailure(flow, conditions, targets, report);
  return conditions;
}
