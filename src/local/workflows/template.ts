// What every kind of template has in common: inputs, locks and retries.
import type { wf } from '../../../constructs/api/index.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import { Failure, milliseconds, sleep, type Call, type RunContext } from './context.js';
import { runDag } from './dag.js';
import { bool } from './functions.js';
import type { Lock } from './locks.js';
import type { RunNode, Values } from './model.js';
import { runStep } from './step.js';
import { evaluateExpr, prefixed, substitute, type Scope } from './substitute.js';
import { Unsupported } from './support.js';

/** The value of each declared parameter: the argument's, else its own. */
export function bindParameters(
  run: Pick<RunContext, 'catalog'>,
  declared: readonly wf.Parameter[],
  given: readonly wf.Parameter[],
): Values {
  const valueOf = ({ value, valueFrom }: Partial<wf.Parameter> = {}): wf.Parameter['value'] =>
    value ??
    (valueFrom?.configMapKeyRef &&
      (run.catalog.configValue({ ...valueFrom.configMapKeyRef, optional: valueFrom.default !== undefined }) ??
        valueFrom.default));
  return Object.fromEntries(
    declared.map((parameter) => {
      const value =
        valueOf(given.find(({ name }) => name === parameter.name)) ?? valueOf(parameter) ?? parameter.default;
      if (value === undefined) throw new Error(`the parameter "${parameter.name}" has no value.`);
      return [parameter.name, String(value)];
    }),
  );
}

export function locksOf(run: RunContext, { mutexes = [], semaphores = [], ...other }: wf.Synchronization = {}): Lock[] {
  if (Object.keys(other).length > 0) throw new Unsupported(`"synchronization.${Object.keys(other).join()}"`);
  const here = run.globals['workflow.namespace'];
  return [
    ...mutexes.map(({ name, namespace = here }) => ({ key: `mutex ${namespace}/${name}`, limit: 1 })),
    ...semaphores.map(({ configMapKeyRef: ref, namespace = here }) => {
      if (!ref) throw new Unsupported('database semaphores');
      const limit = Number(run.catalog.configValue(ref));
      if (!Number.isInteger(limit)) throw new Error(`the semaphore ${ref.name}/${ref.key} is not a whole number.`);
      return { key: `semaphore ${namespace}/${ref.name}/${ref.key}`, limit };
    }),
  ];
}

const RETRIED: Readonly<Record<string, readonly string[]>> = {
  OnFailure: ['Failed'],
  OnError: ['Error'],
  Always: ['Failed', 'Error'],
  // Those are the cluster's errors, and there is none here.
  OnTransientError: [],
};

async function withRetries(
  run: RunContext,
  node: RunNode,
  strategy: wf.RetryStrategy | undefined,
  signal: AbortSignal,
  attempt: (scope: Scope) => Promise<void>,
): Promise<void> {
  const began = Date.now();
  let last: Scope = { exitCode: '0', status: '', duration: '0', message: '' };
  for (let retries = 0; ; retries++) {
    const started = Date.now();
    run.update(node, { attempts: retries + 1, outputs: {}, artifacts: {}, exitCode: undefined, message: undefined });
    try {
      return await attempt(strategy ? { retries: `${retries}`, ...prefixed('lastRetry', last) } : {});
    } catch (error) {
      if (!strategy || signal.aborted || error instanceof Unsupported) throw error;
      const {
        limit = Infinity,
        expression,
        retryPolicy = expression ? 'Always' : 'OnFailure',
        backoff = {},
      } = strategy;
      const status = error instanceof Failure ? 'Failed' : 'Error';
      const duration = `${Math.round((Date.now() - started) / 1000)}`;
      last = { exitCode: `${node.exitCode ?? -1}`, status, duration, message: messageOf(error) };
      const growth = (Number(backoff.factor) || 1) ** retries;
      const wait = Math.min(milliseconds(backoff.duration ?? 0) * growth, milliseconds(backoff.cap ?? '500h'));
      if (
        !RETRIED[retryPolicy]?.includes(status) ||
        retries >= Number(limit) ||
        (backoff.maxDuration && Date.now() + wait > began + milliseconds(backoff.maxDuration)) ||
        (expression && !bool(evaluateExpr(expression, { retries: `${retries}`, ...prefixed('lastRetry', last) })))
      ) {
        throw error;
      }
      run.log(
        node,
        `--- attempt ${retries + 1}: ${messageOf(error)}; trying again${wait ? ` in ${wait / 1000} s` : ''}\n`,
      );
      await sleep(wait, signal);
    }
  }
}

export async function runTemplate(run: RunContext, node: RunNode, call: Call): Promise<void> {
  const { template, signal } = call;
  const declared = substitute(template.inputs?.parameters ?? [], run.globals);
  const inputs = bindParameters(run, declared, call.arguments?.parameters ?? []);
  const type = template.dag ? 'DAG' : template.suspend ? 'Suspend' : 'Pod';
  run.update(node, { template: template.name ?? '', type, inputs });

  const paths = (template.inputs?.artifacts ?? []).map(({ name, path = '' }) => [
    `inputs.artifacts.${name}.path`,
    path,
  ]);
  const scope: Scope = {
    ...run.globals,
    ...prefixed('inputs.parameters', inputs),
    ...Object.fromEntries(paths),
    'node.name': [run.globals['workflow.name'], node.path].filter(Boolean).join('.'),
  };
  const strategy = substitute(template.retryStrategy ?? run.spec.retryStrategy, scope);
  const locks = locksOf(run, substitute(template.synchronization, scope));
  if (locks.length > 0) run.update(node, { message: `Waiting for ${locks.map(({ key }) => key).join(', ')}` });
  await run.host.locks.holding(locks, signal, () =>
    withRetries(run, node, strategy, signal, (retry) =>
      (template.dag ? runDag : runStep)(run, node, call, { ...scope, ...retry }),
    ),
  );
  for (const { name, globalName } of template.outputs?.parameters ?? []) {
    if (globalName) run.globalOutputs[globalName] = node.outputs[name] ?? '';
  }
  Object.assign(run.globals, prefixed('workflow.outputs.parameters', run.globalOutputs));
}
