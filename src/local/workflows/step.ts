// A template that is not a DAG: it is faked, shown, waited for or run.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { wf } from '../../../constructs/api/index.js';
import { didYouMean } from '../../../constructs/text/nearest.js';
import { Failure, within, type Call, type RunContext } from './context.js';
import { expandVariables } from './environment.js';
import type { RunNode, Values } from './model.js';
import type { FakeResult, StepCall } from './options.js';
import { runPod } from './pod.js';
import { prefixed, substitute, type Scope } from './substitute.js';
import { checkTemplate, Unsupported } from './support.js';
import { suspend } from './suspend.js';
import { secretsOf, volumesOf } from './volumes.js';

/** Holds `<program>/<step>` on a bundled step. */
const STEP_ANNOTATION = 'glyphwork.dev/step';
/** Says what a step would do outside, which keeps it from running here. */
const EFFECT_ANNOTATION = 'glyphwork.dev/effect';
/** The programs that take every address from variables which a local run replaces. */
const CONTAINED = new Set(['ci', 'hub', 'ledger']);

function describe(run: RunContext, node: RunNode, template: wf.Template): StepCall {
  const container = template.container ?? template.script ?? {};
  const env = (container.env ?? []).map(({ name, value = '', valueFrom }) => [
    name,
    valueFrom ? `<${Object.keys(valueFrom).join()}>` : value,
  ]);
  return {
    path: node.path,
    name: node.name,
    template: node.template,
    inputs: node.inputs,
    command: [...(container.command ?? []), ...(container.args ?? [])],
    env: Object.fromEntries(env),
    secrets: secretsOf(container, volumesOf(run, template)),
    program: template.metadata?.annotations?.[STEP_ANNOTATION]?.split('/')[0],
  };
}

async function fakeOf({ options: { fake = {} } }: RunContext, step: StepCall): Promise<FakeResult | undefined> {
  const key = [step.path, step.name, step.template, '*'].find((name) => Object.hasOwn(fake, name));
  const found = key === undefined ? undefined : fake[key];
  return typeof found === 'function' ? found(step) : found;
}

function applyFake(
  run: RunContext,
  node: RunNode,
  template: wf.Template,
  { outputs = {}, exitCode = 0, log = '' }: FakeResult,
): void {
  const declared = template.outputs?.parameters ?? [];
  const names = declared.map(({ name }) => name);
  const surplus = Object.keys(outputs).find((name) => !names.includes(name));
  if (surplus)
    throw new Error(`the fake gives "${surplus}", which is no output of this step.${didYouMean(surplus, names)}`);
  run.log(node, log);
  Object.assign(node, { exitCode, result: log.replace(/\n$/, '') });
  for (const { name, value, valueFrom } of declared) {
    const given = outputs[name] ?? value ?? valueFrom?.default;
    if (given !== undefined) node.outputs[name] = String(given);
    else if (exitCode === 0) throw new Error(`the fake must give the output "${name}".`);
  }
  for (const { name } of template.outputs?.artifacts ?? [])
    node.artifacts[name] = mkdtempSync(join(run.dir, 'artifact-'));
  if (exitCode !== 0) throw new Failure(`exit code ${exitCode}`);
}

function reasonToShow(
  run: RunContext,
  template: wf.Template,
  step: StepCall,
  follows: string | undefined,
): string | undefined {
  const account = template.serviceAccountName ?? run.spec.serviceAccountName;
  const rights = account && !template.suspend ? run.catalog.rightsOf(account) : [];
  const effect = template.metadata?.annotations?.[EFFECT_ANNOTATION];
  if (effect) return effect;
  if (template.resource) return `It would ${template.resource.action} an object in the cluster.`;
  if (step.program === 'promote') return 'It would change a GitOps repository.';
  if (rights.length > 0)
    return `Its account "${account}" has rights in the cluster: ${[...new Set(rights)].join(', ')}.`;
  if (!CONTAINED.has(step.program ?? '') && !template.suspend && !run.options.runCommands) {
    return 'It is your own command, and would run on this machine without its image. Allow that with --run-commands.';
  }
  return follows && `It comes after "${follows}", which was not run.`;
}

export const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

function show(run: RunContext, node: RunNode, template: wf.Template, step: StepCall, reason: string): void {
  const lines = [
    ...Object.entries(CONTAINED.has(step.program ?? '') ? {} : step.env).map(
      ([name, value]) => `${name}=${shellWord(value)}`,
    ),
    step.command.length > 0 && `$ ${step.command.map(shellWord).join(' ')}`,
    expandVariables(template.script?.source ?? template.resource?.manifest ?? '', {}),
  ];
  run.log(node, lines.filter(Boolean).join('\n'));
  const outputs = (template.outputs?.parameters ?? []).map(({ name }) => [name, `<${name} from ${node.name}>`]);
  run.update(node, {
    phase: 'Skipped',
    shown: reason,
    outputs: Object.fromEntries(outputs),
    result: `<result from ${node.name}>`,
  });
}

function checkArtifacts({ inputs }: wf.Template, given: Values): void {
  for (const { name, path: _path, mode: _mode, optional, raw, ...source } of inputs?.artifacts ?? []) {
    if (given[name] || raw) continue;
    if (Object.keys(source).length > 0) throw new Unsupported(`"${Object.keys(source).join()}" artifacts`);
    if (!optional) throw new Error(`the artifact "${name}" is not given.`);
  }
}

export async function runStep(run: RunContext, node: RunNode, call: Call, scope: Scope): Promise<void> {
  const name = `${run.globals['workflow.name']}-${node.path}`
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .replace(/-$/, '');
  const { parameters = [], artifacts: files = [] } = call.template.outputs ?? {};
  const template = substitute(call.template, {
    ...scope,
    'pod.name': name,
    ...prefixed(
      'outputs.parameters',
      Object.fromEntries(parameters.map((each) => [`${each.name}.path`, each.valueFrom?.path ?? ''])),
    ),
    ...prefixed('outputs.artifacts', Object.fromEntries(files.map((each) => [`${each.name}.path`, each.path ?? '']))),
  });
  const step = describe(run, node, template);
  run.update(node, { secrets: [...step.secrets] });

  const fake = template.suspend ? undefined : await fakeOf(run, step);
  if (fake) return applyFake(run, node, template, fake);
  const runnable = template.container ?? template.script ?? template.resource ?? template.suspend;
  const reason = runnable && reasonToShow(run, template, step, call.follows);
  if (reason) return show(run, node, template, step, reason);
  checkTemplate(template);
  if (template.suspend) return suspend(run, node, template, step, call.signal);

  const { artifacts = {} } = call;
  checkArtifacts(template, artifacts);
  const { locks, maxProcesses } = run.host;
  await locks.holding([{ key: 'processes', limit: maxProcesses }, ...run.slots], call.signal, () => {
    run.update(node, { phase: 'Running', startedAt: node.startedAt ?? Date.now() });
    const limits = [template.timeout, template.activeDeadlineSeconds];
    return within(limits, call.signal, (signal) => runPod(run, node, { name, template, step, artifacts }, signal));
  });
}
