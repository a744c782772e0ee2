import type { wf } from '../../api/index.js';
import type { FieldPath } from '../finding.js';
import { checkLabels } from '../metadata.js';
import { checkDuration } from '../parsing.js';
import { hasTag } from '../syntax/tags.js';
import { itemsOf, listOf, quote } from '../values.js';
import { checkNode } from './calls.js';
import type { SpecContext } from './context.js';
import { checkDag } from './dag.js';
import { Flow } from './flow.js';
import { checkInputsAndOutputs } from './io.js';
import { isLeaf, runsPod, TEMPLATE_TYPES, typeOf, withParameters } from './model.js';
import { checkNames } from './names.js';
import { checkPod } from './pods.js';
import { checkPlainExpression, checkPolicies } from './policies.js';
import { checkResource } from './resource.js';
import type { Scope } from './scope.js';
import { checkSharedClaims } from './shared-claims.js';
import { checkStrings, checkWhen } from './strings.js';

function checkLimits(template: wf.Template, at: FieldPath, { spec, report }: SpecContext): void {
  const { timeout, activeDeadlineSeconds: deadline, parallelism } = template;
  const hasNodes = Boolean(template.dag ?? template.steps);
  const refuse = (field: string, fix = ''): void =>
    report('template-field', [...at, field], `A ${typeOf(template)} template cannot have ${quote(field)}.`, fix);
  if (timeout && !isLeaf(template)) refuse('timeout');
  else checkDuration(withParameters(timeout ?? '', spec), [...at, 'timeout'], report);
  if (parallelism !== undefined && !hasNodes) refuse('parallelism', 'Move it to the DAG or steps template.');
  if (deadline !== undefined && hasNodes) {
    refuse('activeDeadlineSeconds');
  } else if (deadline !== undefined && !/^(?:\+?\d+|\{\{.*\}\})$/s.test(String(deadline))) {
    report('value-range', [...at, 'activeDeadlineSeconds'], `${quote(deadline)} is not a number of seconds or a tag.`);
  }
  checkDuration(template.suspend?.duration, [...at, 'suspend', 'duration'], report, true);
  checkDuration(template.memoize?.maxAge, [...at, 'memoize', 'maxAge'], report);
}

/** Returns the scope of the template's own fields, which can read from all its nodes. */
function checkFlow(template: wf.Template, at: FieldPath, outer: Scope): Scope {
  const { context, globals } = outer;
  const { report, resolver, spec } = context;
  const flow = new Flow(template, at);
  checkNames(flow.nodes, flow.noun, report);
  const conditions = template.dag && checkDag(template.dag, [...at, 'dag'], flow, context);
  for (const [node, path] of flow.nodes) {
    const own = { context, globals, template, outer: outer.outer, flow, conditions, node };
    checkNode(node, path, template, context);
    if (node.when) checkWhen(node.when, [...path, 'when'], report);
    checkStrings(node, path, own);
    if (!node.inline) continue;
    if (outer.outer) report('nested-inline', [...path, 'inline'], 'An inline template holds another.');
    checkTemplate(node.inline, [...path, 'inline'], { context, globals, outer: own });
  }
  const retried = template.failFast && flow.nodes.find(([node]) => resolver.callee(node, spec)?.template.retryStrategy);
  if (retried) {
    const message = `With "failFast", the first failed attempt of ${quote(retried[0].name)} blocks its own retry.`;
    report('retry-never', [...at, 'failFast'], message, 'Remove "failFast" from the template.');
  }
  checkSharedClaims(flow, context);
  return { ...outer, flow, conditions };
}

export function checkTemplate(template: wf.Template, at: FieldPath, around: Scope): void {
  const { context } = around;
  const { report } = context;
  const types = TEMPLATE_TYPES.filter((type) => template[type] !== undefined);
  if (types.length === 0) {
    report('template-type', at, 'This template does nothing.', `Give it one of ${listOf(TEMPLATE_TYPES)}.`);
  } else if (types.length > 1) {
    report(
      'template-type',
      [...at, ...types.slice(-1)],
      `A template is of one type, and this one has ${listOf(types)}.`,
    );
  } else {
    checkLimits(template, at, context);
  }
  checkInputsAndOutputs(template, at, context);
  checkPolicies(template, at, context);
  checkLabels(template.metadata, [...at, 'metadata'], report, true);
  if (runsPod(template) || template.initContainers) checkPod(template, at, context);
  if (template.resource) checkResource(template, template.resource, [...at, 'resource'], report);
  checkPlainExpression(template.http?.successCondition, [...at, 'http', 'successCondition'], report);
  for (const [{ expression }, path] of itemsOf(template.data?.transformation, at, 'data', 'transformation')) {
    checkPlainExpression(expression, [...path, 'expression'], report);
  }
  const own = { ...around, template };
  if (!template.dag && !template.steps) return checkStrings(template, at, own);
  const target = hasTag(template.dag?.target) ? { target: template.dag?.target } : undefined;
  checkStrings({ ...template, steps: undefined, dag: target }, at, checkFlow(template, at, own));
}
