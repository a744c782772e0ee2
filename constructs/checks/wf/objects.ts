import type { k8s, wf } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { checkLabels } from '../metadata.js';
import { isLabelValue } from '../names.js';
import { checkDuration } from '../parsing.js';
import { checkGiven } from '../references.js';
import { hasTag } from '../syntax/tags.js';
import { itemsOf, namesIn, quote, suggest } from '../values.js';
import { checkArguments, checkPasted, checkSupplied } from './arguments.js';
import { checkHooks, checkTemplateName } from './calls.js';
import type { SpecContext } from './context.js';
import { Globals } from './globals.js';
import { libraryKind, nodesIn, Resolver, runsPod, templateNamed } from './model.js';
import { checkNames } from './names.js';
import { parametersReadBy } from './needs.js';
import { checkVolumeNames } from './pods.js';
import { checkPlainExpression, checkPolicies } from './policies.js';
import { checkRun, type Run, runOf } from './run.js';
import { checkStrings } from './strings.js';
import { checkTemplate } from './template.js';

function checkSelector(selector: k8s.LabelSelector | undefined, at: FieldPath, report: Report): void {
  const atMatchLabels: Report = (rule, path, message) =>
    report(rule, [...at, 'matchLabels', ...path.slice(1)], message);
  checkLabels({ labels: selector?.matchLabels }, [], atMatchLabels);
  for (const [{ key = 'k', operator = '', values = [] }, path] of itemsOf(
    selector?.matchExpressions,
    at,
    'matchExpressions',
  )) {
    checkLabels({ labels: { [key]: values.find((value) => !isLabelValue(value)) ?? '' } }, [], (rule, _, message) =>
      report(rule, path, message),
    );
    if (operator.endsWith('In') !== values.length > 0) {
      report(
        'label-format',
        path,
        `${quote(operator)} takes ${values.length > 0 ? 'no' : 'one or more'} values.`,
        'Correct "values" or "operator".',
      );
    }
  }
}

function checkSettings(at: FieldPath, context: SpecContext): void {
  const { spec, report } = context;
  checkPolicies(spec, at, context);
  checkSelector(spec.podGC?.labelSelector, [...at, 'podGC', 'labelSelector'], report);
  checkDuration(spec.podGC?.deleteDelayDuration, [...at, 'podGC', 'deleteDelayDuration'], report, true);
  checkLabels(spec.podMetadata, [...at, 'podMetadata'], report, true);
  checkLabels(spec.workflowMetadata, [...at, 'workflowMetadata'], report, true);
  const claims = itemsOf(spec.volumeClaimTemplates, at, 'volumeClaimTemplates');
  for (const [{ metadata }, path] of claims) {
    if (!metadata?.name)
      report('missing-field', [...path, 'metadata', 'name'], 'This claim has no name.', 'Set "metadata.name".');
  }
  checkVolumeNames(
    itemsOf(spec.volumes, at, 'volumes').map(([{ name }, path]) => [name, [...path, 'name']]),
    report,
  );
  checkVolumeNames(
    claims.map(([{ metadata }, path]) => [metadata?.name, [...path, 'metadata', 'name']]),
    report,
  );
  if (spec.hooks?.exit?.expression) {
    report(
      'ignored-field',
      [...at, 'hooks', 'exit', 'expression'],
      "A workflow's exit hook runs whatever its expression says.",
    );
  }
}

/** A template's name goes into the names of its pods, unless its pod is the whole workflow. */
function checkPodNames(at: FieldPath, run: Run | undefined, { spec, isLibrary, report }: SpecContext): void {
  for (const [template, path] of itemsOf(spec.templates, at, 'templates')) {
    const { name = '', retryStrategy = spec.retryStrategy } = template;
    if (!/[A-Z]/.test(name) || !runsPod(template)) continue;
    const isCalled = spec.templates?.some((each) => nodesIn(each).some((node) => node.template === name));
    if (name === spec.entrypoint && !isCalled && !retryStrategy) continue;
    if (!isLibrary && !run?.callees().some((callee) => callee.template === template)) continue;
    report(
      'pod-name',
      [...path, 'name'],
      `${quote(name)} goes into the name of a pod, which cannot have capitals.`,
      `Write ${quote(name.toLowerCase())}.`,
    );
  }
}

/** The arguments of a Workflow against those of the WorkflowTemplate that it runs. */
function checkAgainstBase(base: wf.WorkflowSpec, run: Run, at: FieldPath, { spec, report }: SpecContext): void {
  const given = itemsOf(spec.arguments?.parameters, at, 'arguments', 'parameters');
  const declared = base.arguments?.parameters ?? [];
  for (const { name, value, valueFrom } of declared) {
    if (value !== undefined || valueFrom || given.some(([each]) => each.name === name)) continue;
    report(
      'missing-argument',
      [...at, 'arguments'],
      `${quote(spec.workflowTemplateRef?.name)} needs the parameter ${quote(name)}, which it is not given.`,
    );
  }
  let known: string[] | undefined;
  for (const [{ name, value }, path] of given) {
    const { enum: choices } = declared.find((each) => each.name === name) ?? {};
    if (choices && value !== undefined && !hasTag(value) && !choices.map(String).includes(String(value))) {
      report(
        'outside-enum',
        [...path, 'value'],
        `${quote(value)} is not in the enum of ${quote(name)}.`,
        suggest(String(value), choices.map(String)),
      );
    }
    if (name === '' || declared.some((each) => each.name === name)) continue;
    known ??= [
      ...namesIn(declared),
      ...run.callees().flatMap(({ template }) => namesIn(template.inputs?.parameters)),
      ...parametersReadBy([spec, base, run.callees().map(({ template }) => template)], 'workflow').map(
        ([each]) => each,
      ),
    ];
    if (known.includes(name)) continue;
    const message = `${quote(spec.workflowTemplateRef?.name)} has no parameter ${quote(name)}, so this value is dropped.`;
    report('surplus-argument', [...path, 'name'], message, suggest(name, namesIn(declared)));
  }
}

function checkEntrypoint(home: wf.WorkflowSpec, run: Run, at: FieldPath, context: SpecContext): void {
  const { entrypoint, arguments: args } = run.spec;
  const path = [...at, 'entrypoint'];
  if (!entrypoint) {
    if (!context.isLibrary)
      context.report(
        'missing-field',
        path,
        'This workflow has no entrypoint.',
        'Set "entrypoint" to the template to start with.',
      );
    return;
  }
  // A fault in the WorkflowTemplate's own entrypoint is reported there.
  if (context.spec.entrypoint) checkTemplateName(entrypoint, home, path, context);
  const template = templateNamed(home, entrypoint);
  if (template && !context.isLibrary) checkSupplied(template, args, entrypoint, path, context);
}

/** `library` is the `kind/name` of a WorkflowTemplate. Other specs run as they stand. */
export function checkSpec(
  spec: wf.WorkflowSpec,
  metadata: wf.Metadata,
  at: FieldPath,
  outer: Context,
  library?: string,
): void {
  const resolver = new Resolver(outer.world, outer.namespace);
  const context: SpecContext = { ...outer, spec, metadata, resolver, isLibrary: library !== undefined };
  const { workflowTemplateRef: ref } = spec;
  const base = ref && resolver.library(ref);
  const home = ref ? base : spec;
  const run = runOf(spec, resolver);
  const templates = itemsOf(spec.templates, at, 'templates');
  const scope = { context, globals: new Globals(context, base) };

  if (ref?.name && !base)
    checkGiven(libraryKind(ref), ref.name, [...at, 'workflowTemplateRef', 'name'], context, 'any');
  checkNames(templates, 'template', context.report);
  checkArguments(spec.arguments, at, context, !context.isLibrary);
  checkPasted(spec.arguments, at, home?.templates ?? [], context);
  if (home && run) checkEntrypoint(home, run, at, context);
  if (base && run && !context.isLibrary) checkAgainstBase(base, run, at, context);
  checkHooks(spec, at, context, home, run && (run.spec.arguments ?? {}));
  checkSettings(at, context);
  checkStrings({ ...spec, templates: undefined }, at, scope);
  for (const [template, path] of templates) {
    checkTemplate(template, path, scope);
    if (runsPod(template)) checkStrings(spec.podMetadata, [...at, 'podMetadata'], { ...scope, template });
  }
  checkPodNames(at, run, context);
  if (run) checkRun(run, at, context, library);
}

export function checkWorkflow({ metadata, spec }: wf.Workflow, at: FieldPath, context: Context): void {
  checkSpec(spec, metadata, [...at, 'spec'], context);
}

export function checkWorkflowTemplate(
  object: wf.WorkflowTemplate | wf.ClusterWorkflowTemplate,
  context: Context,
): void {
  checkSpec(object.spec, object.metadata, ['spec'], context, `${object.kind}/${object.metadata.name}`);
}

export function checkEventBinding({ spec: { event, submit } }: wf.WorkflowEventBinding, context: Context): void {
  checkPlainExpression(event?.selector, ['spec', 'event', 'selector'], context.report);
  for (const [{ valueFrom }, at] of itemsOf(
    submit?.arguments?.parameters,
    ['spec', 'submit'],
    'arguments',
    'parameters',
  )) {
    checkPlainExpression(valueFrom?.event, [...at, 'valueFrom', 'event'], context.report);
  }
  const ref = submit?.workflowTemplateRef;
  if (ref?.name)
    checkGiven(libraryKind(ref), ref.name, ['spec', 'submit', 'workflowTemplateRef', 'name'], context, 'any');
}
