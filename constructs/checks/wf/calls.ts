import type { wf } from '../../api/index.js';
import type { FieldPath } from '../finding.js';
import { checkGiven } from '../references.js';
import { findTags, hasTag, type Tag } from '../syntax/tags.js';
import { entriesOf, namesIn, quote, suggest } from '../values.js';
import { checkArguments, checkPasted, checkSupplied, checkSurplus } from './arguments.js';
import type { SpecContext } from './context.js';
import { type Call, type Callee, isLoop, libraryKind, type Node, templateNamed, withParameters } from './model.js';

export function checkTemplateName(name: string, spec: wf.WorkflowSpec, at: FieldPath, context: SpecContext): void {
  if (templateNamed(spec, name)) return;
  const where = spec === context.spec ? '' : ' in the object that is referred to';
  context.report(
    'unknown-template',
    at,
    `There is no template ${quote(name)}${where}.`,
    suggest(name, namesIn(spec.templates)),
  );
}

/** Checks that the call leads somewhere. `isEntry` is for the calls in a template whose inputs are known at the start. */
function checkTarget(call: Call, at: FieldPath, context: SpecContext, isEntry: boolean): Callee | undefined {
  const { spec, resolver } = context;
  const { templateRef: ref } = call;
  if (ref?.name && !hasTag(ref.name)) {
    const library = resolver.library(ref);
    if (!library) checkGiven(libraryKind(ref), ref.name, [...at, 'templateRef', 'name'], context, 'near');
    else if (ref.template && !hasTag(ref.template)) {
      checkTemplateName(ref.template, library, [...at, 'templateRef', 'template'], context);
    }
  } else if (call.template && !ref) {
    const name = withParameters(call.template, spec);
    const isKnownEarly = ({ body }: Tag): boolean =>
      /\bworkflow\.parameters\b/.test(body) || (isEntry && /\binputs\.parameters\b/.test(body));
    if (!hasTag(name)) {
      checkTemplateName(name, spec, [...at, 'template'], context);
    } else if (!findTags(name).every(isKnownEarly)) {
      const fix = 'Use "templateRef", whose names may hold tags, or one call for each template with a "when".';
      context.report(
        'unknown-template',
        [...at, 'template'],
        `Argo looks for a template ${quote(name)} before it fills in the tag.`,
        fix,
      );
    }
  }
  return resolver.callee(call, spec);
}

const labelOf = ({ template, templateRef }: Call): string =>
  templateRef ? `${templateRef.name}/${templateRef.template}` : (template ?? 'inline');

/**
 * The exit handler and hooks of a node or a spec. `home` holds the templates that they name, and `inherited` are the
 * arguments that an exit handler gets if it has none, where they are known.
 */
export function checkHooks(
  { onExit, hooks }: Pick<Node, 'onExit' | 'hooks'>,
  at: FieldPath,
  context: SpecContext,
  home: wf.WorkflowSpec | undefined,
  inherited?: wf.Arguments,
): void {
  const { report } = context;
  if (onExit && home && !hasTag(onExit)) {
    checkTemplateName(onExit, home, [...at, 'onExit'], context);
    const handler = templateNamed(home, onExit);
    if (handler && inherited) checkSupplied(handler, inherited, onExit, [...at, 'onExit'], context);
  }
  if (onExit && hooks?.exit)
    report('ignored-field', [...at, 'hooks', 'exit'], '"onExit" is set, so this hook never runs.');
  for (const [name, hook, path] of entriesOf(hooks, at, 'hooks')) {
    if (name !== 'exit' && !hook.expression) {
      report(
        'missing-field',
        [...path, 'expression'],
        `The hook ${quote(name)} has no expression.`,
        'Set "expression".',
      );
    }
    checkArguments(hook.arguments, path, context, false);
    const callee =
      home || hook.templateRef ? checkTarget(hook, path, { ...context, spec: home ?? context.spec }, true) : undefined;
    if (!callee) continue;
    const isBare = !hook.arguments?.parameters?.length && !hook.arguments?.artifacts?.length;
    const args = name === 'exit' && isBare ? inherited : (hook.arguments ?? {});
    if (args) checkSupplied(callee.template, args, labelOf(hook), path, context);
    checkSurplus(callee.template, hook.arguments, labelOf(hook), path, context);
  }
}

function checkSequence(sequence: wf.Sequence, at: FieldPath, { report }: SpecContext): void {
  if (sequence.count === undefined && sequence.end === undefined) {
    report('missing-field', [...at, 'count'], 'A sequence needs "count" or "end".', 'Set one of them.');
  }
  for (const field of ['start', 'end', 'count'] as const) checkWhole(sequence[field], [...at, field], report);
}

/** A number, or text that becomes one. */
export function checkWhole(value: string | number | undefined, at: FieldPath, report: SpecContext['report']): void {
  if (typeof value === 'string' && !hasTag(value) && !/^[-+]?\d+$/.test(value)) {
    report('field-type', at, `${quote(at.at(-1))} must be a whole number or a tag, not ${quote(value)}.`);
  }
}

function isJsonList(text: string): boolean {
  try {
    return Array.isArray(JSON.parse(text));
  } catch {
    return false;
  }
}

export function checkNode(node: Node, at: FieldPath, caller: wf.Template, context: SpecContext): void {
  const { spec, isLibrary, report } = context;
  const callee = checkTarget(node, at, context, !isLibrary && caller.name === spec.entrypoint);
  checkArguments(node.arguments, at, context, true);
  if (callee) {
    checkSupplied(callee.template, node.arguments, labelOf(node), node.arguments ? [...at, 'arguments'] : at, context);
    checkSurplus(callee.template, node.arguments, labelOf(node), at, context);
    checkPasted(node.arguments, at, [callee.template], context);
  }
  if (node.withSequence) checkSequence(node.withSequence, [...at, 'withSequence'], context);
  if (node.withParam && !hasTag(node.withParam) && !isJsonList(node.withParam)) {
    report(
      'loop-item',
      [...at, 'withParam'],
      `${quote(node.withParam)} is not a JSON list.`,
      'Write a JSON list, or a tag that gives one.',
    );
  }
  if (callee?.template === caller && !node.when && !node.depends && !isLoop(node)) {
    report('endless-recursion', [...at, 'template'], `${quote(caller.name)} calls itself with no condition.`);
  }
  if (node.hooks ?? node.onExit) checkHooks(node, at, context, spec, isLibrary ? undefined : (spec.arguments ?? {}));
}
