// Settings that both a template and a whole spec have.
import type { wf } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { checkDuration, parseField } from '../parsing.js';
import { hasTag } from '../syntax/tags.js';
import { itemsOf, quote } from '../values.js';
import { checkConfigMapKey } from './arguments.js';
import { checkWhole } from './calls.js';
import { checkWhen, parseCheckedExpr } from './strings.js';

/** An expression with variables of its own, so that only its syntax is checked. */
export function checkPlainExpression(text: string | undefined, at: FieldPath, report: Report): void {
  if (!hasTag(text)) parseField('expression-syntax', parseCheckedExpr, text, at, report);
}

function checkMetric({ name, labels, gauge, when }: wf.Prometheus, at: FieldPath, report: Report): void {
  const keys = itemsOf(labels, at, 'labels').map(([{ key = '' }, path]) => [key, [...path, 'key']] as const);
  for (const [text, path] of [...(name ? [[name, [...at, 'name']] as const] : []), ...keys]) {
    if (!/^[a-z_]\w*$/i.test(text))
      report('metric', path, `${quote(text)} is not a valid name for a metric or its label.`);
  }
  if (gauge?.realtime && gauge.value?.includes('resourcesDuration.')) {
    report(
      'metric',
      [...at, 'gauge', 'value'],
      '"resourcesDuration" is not known in real time.',
      'Set "realtime: false".',
    );
  }
  checkWhen(when, [...at, 'when'], report);
}

export function checkPolicies(
  { metrics, retryStrategy, synchronization }: Pick<wf.Template, 'metrics' | 'retryStrategy' | 'synchronization'>,
  at: FieldPath,
  context: Context,
): void {
  const { report } = context;
  for (const [metric, path] of itemsOf(metrics?.prometheus, at, 'metrics', 'prometheus'))
    checkMetric(metric, path, report);
  if (retryStrategy) {
    const path = [...at, 'retryStrategy'];
    checkWhole(retryStrategy.limit, [...path, 'limit'], report);
    checkWhole(retryStrategy.backoff?.factor, [...path, 'backoff', 'factor'], report);
    checkPlainExpression(retryStrategy.expression, [...path, 'expression'], report);
    for (const field of ['duration', 'maxDuration', 'cap'] as const) {
      checkDuration(retryStrategy.backoff?.[field], [...path, 'backoff', field], report, true);
    }
  }
  for (const [{ configMapKeyRef, namespace }, path] of itemsOf(
    synchronization?.semaphores,
    at,
    'synchronization',
    'semaphores',
  )) {
    if (!configMapKeyRef) continue;
    checkConfigMapKey(configMapKeyRef, [...path, 'configMapKeyRef'], {
      ...context,
      namespace: namespace ?? context.namespace,
    });
  }
}
