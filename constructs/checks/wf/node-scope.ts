import type { wf } from '../../api/index.js';
import type { FieldPath } from '../finding.js';
import { evaluateDepends } from '../syntax/depends.js';
import { hasTag } from '../syntax/tags.js';
import { listOf, namesIn, quote, suggest } from '../values.js';
import type { Flow } from './flow.js';
import { isLoop, type Node } from './model.js';
import type { Problem, Scope } from './scope.js';
import type { Variable } from './variables.js';

const readerOf = ({ node, flow }: Scope): string =>
  node ? `${flow?.noun === 'task' ? 'Task' : 'Step'} ${quote(node.name)}` : 'This template';

/** What can be read from a node, apart from its named outputs. */
function fieldsOf(node: Node, template: wf.Template | undefined, hasStatus: boolean): string[] {
  const hasResult =
    !template ||
    Boolean(template.container ?? template.script ?? template.data ?? template.http ?? template.plugin) ||
    namesIn(template.containerSet?.containers).includes('main');
  const isAggregated = Boolean(node.withItems?.length || node.withParam);
  return [
    'id',
    'startedAt',
    'finishedAt',
    'hostNodeName',
    ...(hasStatus ? ['status'] : []),
    ...(!template || template.daemon ? ['ip'] : []),
    ...(hasResult || (isAggregated && template.containerSet) ? ['outputs.result', 'exitCode'] : []),
    ...(isAggregated ? ['outputs.parameters'] : []),
  ];
}

function fieldProblem(
  parts: readonly string[],
  inExpression: boolean,
  source: Node,
  scope: Scope,
): Problem | undefined {
  const { resolver, spec } = scope.context;
  const template = resolver.callee(source, spec)?.template;
  const kind = parts[3];
  if (parts[2] === 'outputs' && (kind === 'parameters' || kind === 'artifacts') && parts.length > 4) {
    const wanted = inExpression ? (parts[4] ?? '') : parts.slice(4).join('.');
    const names = namesIn(template?.outputs?.[kind]);
    if (!template || names.includes(wanted) || names.some(hasTag)) return undefined;
    const has = names.length > 0 ? `only ${listOf(names)}` : `no output ${kind}`;
    const message = `${readerOf(scope)} reads output ${quote(wanted)} of ${quote(source.name)}, which has ${has}.`;
    return { rule: 'unknown-output', message, fix: suggest(wanted, names) };
  }
  const field = parts.slice(2);
  const hasStatus = parts[0] === 'steps' || Boolean(scope.node ?? source.hooks);
  const fields = inExpression
    ? fieldsOf({ name: '', withParam: '[]' }, undefined, true)
    : fieldsOf(source, template, hasStatus);
  const wanted = field.join('.');
  if (fields.includes(wanted) || (inExpression && ['', 'outputs', 'outputs.artifacts'].includes(wanted)))
    return undefined;
  const named = namesIn(template?.outputs?.parameters).map((each) => `outputs.parameters.${each}`);
  const meant = named.find((each) => each.endsWith(`.${field.at(-1)}`));
  const message = `${readerOf(scope)} reads ${quote(wanted)} of ${quote(source.name)}, which has no such value here.`;
  return { rule: 'unknown-output', message, fix: suggest(meant ?? wanted, [...named, ...fields]) };
}

/** Whether the node would start although `source` was skipped, and nothing stands in for its output. */
function readsSkipped(name: string, node: Node, source: Node, flow: Flow, scope: Scope): boolean {
  if (!source.when || node.when || isLoop(source) || !/\.outputs\.(?:result|parameters\.)/.test(name)) return false;
  const { resolver, spec, version } = scope.context;
  const outputs = resolver.callee(source, spec)?.template.outputs?.parameters;
  const fallback = outputs?.find((output) => name.endsWith(`.${output.name}`))?.valueFrom?.default;
  if (fallback !== undefined && version !== '3.6') return false;
  if (flow.root === 'steps') return true;
  if (!flow.graph.parents.get(node.name)?.includes(source.name)) return false;
  const condition = scope.conditions?.get(node.name);
  if (!condition)
    return !flow.terms.get(node)?.some(({ task, result }) => task === source.name && result !== undefined);
  return evaluateDepends(condition, (task, result) => result === (task === source.name ? 'Skipped' : 'Succeeded'));
}

/** Checks a variable that starts with `tasks` or `steps`. */
export function nodeProblem(variable: Variable, at: FieldPath, scope: Scope): Problem | undefined {
  const { flow, node } = scope;
  const parts = variable.name.split('.');
  const [root = '', name, field] = parts;
  if (name === undefined || (name === 'name' && field === undefined)) return undefined;
  if (flow?.root !== root) {
    const fix = flow ? `Write "${flow.root}" for "${root}".` : 'Pass the value in as an argument.';
    return {
      rule: 'unknown-variable',
      message: `"${variable.name}" has no value here: this template has no ${root}.`,
      fix,
    };
  }
  const source = flow.byName.get(name);
  if (!source) {
    const hyphenated = variable.inExpression && [...flow.byName.keys()].find((each) => each.startsWith(`${name}-`));
    const fix = hyphenated
      ? `In an expression "-" subtracts: write ${root}['${hyphenated}'].`
      : suggest(name, flow.byName.keys());
    return {
      rule: 'unknown-task',
      message: `${readerOf(scope)} reads from ${quote(name)}, and there is no such ${flow.noun}.`,
      fix,
    };
  }
  const problem = fieldProblem(parts, variable.inExpression, source, scope);
  if (problem || !node) return problem;
  // A hook sees its own node, and its expression is tried again until it holds.
  if (at.includes('hooks') && (source === node || variable.inExpression)) return undefined;
  if (!flow.isAfter(node.name, name)) {
    const fix =
      root === 'tasks'
        ? `Make ${quote(node.name)} depend on ${quote(name)}.`
        : `Put ${quote(name)} in an earlier group of steps.`;
    return {
      rule: 'missing-edge',
      message: `${readerOf(scope)} reads from ${quote(name)}, but does not wait for it.`,
      fix,
    };
  }
  if (variable.inExpression || !readsSkipped(variable.name, node, source, flow, scope)) return undefined;
  return {
    rule: 'skipped-output',
    message: `${readerOf(scope)} reads an output of ${quote(name)}, and also runs when that is skipped.`,
  };
}
