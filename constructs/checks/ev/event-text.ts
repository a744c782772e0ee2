// Follows text that a sender chooses from a trigger's parameter to where a workflow uses it.
import type { ev, wf } from '../../api/index.js';
import type { FieldPath } from '../finding.js';
import { quote } from '../values.js';
import { containersOf, nodesIn, Resolver } from '../wf/model.js';
import { parametersReadBy } from '../wf/needs.js';
import { runOf } from '../wf/run.js';
import type { Dependency, SensorContext } from './parameters.js';

/** Keys whose values GitHub or Kubernetes choose, or hold to a harmless alphabet. */
const CHECKED_KEY =
  /(?:^|\.)(?:after|before|sha|id|uid|number|full_name|login|eventTime)$|^body\.(?:metadata\.name(?:space)?|repository\.name)$/;
const PROSE_KEY = /(?:commits?\b.*\.message|(?:pull_request|issue|comment|review|release)\.(?:title|body))$/;

const ENCODED = /\b(?:b64enc|b32enc|sha\d+sum|int|int64|atoi|urlquery|regexFind|regexReplaceAll)\b/;

/** The paths in the event that a parameter copies as they are. After a transform, that is not known. */
function rawKeys(
  { dataKey, dataTemplate }: ev.TriggerParameterSource,
  { transform, filters, type }: Dependency,
): string[] {
  if (transform ?? filters?.script) return [];
  const templated = ENCODED.test(dataTemplate ?? '')
    ? []
    : Array.from(dataTemplate?.matchAll(/\.Input\.([\w.]+)/g) ?? [], ([, key = '']) => key);
  const isPinned = (key: string): boolean =>
    filters?.data?.some(
      ({ path, type: kind, comparator, value }) =>
        path === key &&
        comparator !== '!=' &&
        (kind !== 'string' || value.every((each) => /^\^.*\$$/.test(each) && !/\.[*+]/.test(each))),
    ) ?? false;
  return [...(dataKey ? [dataKey] : []), ...templated].filter(
    (key) => !isPinned(key) && (type === 'webhook' || !CHECKED_KEY.test(key)),
  );
}

/** The strings of a template that an interpreter reads as a program, with their paths. */
function programsOf(template: wf.Template, at: FieldPath): [string, FieldPath][] {
  const programs = containersOf(template, at).flatMap(([{ command = [], args = [] }, path]): [string, FieldPath][] => {
    const words = [...command, ...args];
    const isInterpreter = words.some((word) =>
      /(?:^|\/)(?:(?:ba|da|a|z|k)?sh|python[\d.]*|node|perl|ruby|pwsh)$/.test(word),
    );
    const index =
      words.findIndex(
        (word, at) => /^-[a-z]*c[a-z]*$/.test(word) || (word === '-e' && !words[at + 1]?.startsWith('-')),
      ) + 1;
    const field = index < command.length ? ['command', index] : ['args', index - command.length];
    return isInterpreter && index > 0 ? [[words[index] ?? '', [...path, ...field]]] : [];
  });
  return template.script?.source ? [[template.script.source, [...at, 'script', 'source']], ...programs] : programs;
}

/** The first template that pastes the workflow parameter, or an input that came from it, into a program. */
function findPaste(parameter: string, workflow: wf.WorkflowSpec, resolver: Resolver): wf.Template | undefined {
  const run = runOf(workflow, resolver);
  const inputs = new Map(run?.callees().map(({ template }) => [template, new Set<string>()]));
  const isTainted = (value: unknown, template: wf.Template): boolean =>
    parametersReadBy(value, 'workflow').some(([name]) => name === parameter) ||
    parametersReadBy(value, 'inputs').some(([name]) => inputs.get(template)?.has(name));
  const queue = [...(run?.callees() ?? [])];
  for (const { template } of queue) {
    if (template.name === run?.spec.entrypoint) inputs.get(template)?.add(parameter);
    for (const { name, value, default: fallback } of template.inputs?.parameters ?? []) {
      if (isTainted([value, fallback], template)) inputs.get(template)?.add(name);
    }
  }
  for (const { template, spec } of queue) {
    if (programsOf(template, []).some(([text]) => isTainted(text, template))) return template;
    for (const node of nodesIn(template)) {
      const callee = resolver.callee(node, spec);
      const tainted = callee && inputs.get(callee.template);
      for (const { name, value } of node.arguments?.parameters ?? []) {
        if (callee && tainted && isTainted(value, template) && tainted.size < tainted.add(name).size)
          queue.push(callee);
      }
    }
  }
  return undefined;
}

/** `field` is where the parameter writes in the workflow. */
export function checkEventText(
  { src }: ev.TriggerParameter,
  at: FieldPath,
  field: FieldPath,
  { spec }: wf.Workflow,
  context: SensorContext,
): void {
  const dependency = context.dependencies.get(src?.dependencyName ?? '');
  const keys = src && dependency ? rawKeys(src, dependency) : [];
  if (keys.length === 0) return;
  const [, list, index, item] = field;
  const parameter =
    list === 'arguments' && index === 'parameters' ? spec.arguments?.parameters?.[Number(item)] : undefined;
  const own = list === 'templates' ? spec.templates?.[Number(index)] : undefined;
  const isProgram = own && programsOf(own, field.slice(0, 3)).some(([, path]) => path.join() === field.join());
  const template = isProgram
    ? own
    : parameter && findPaste(parameter.name, spec, new Resolver(context.world, context.namespace));
  const prose = keys.find((key) => PROSE_KEY.test(key));
  if (template) {
    const message = `${quote(keys[0])} comes from the sender, and the template ${quote(template.name ?? 'inline')} pastes it into a script.`;
    context.report('script-injection', [...at, 'src'], message);
  } else if (prose !== undefined) {
    context.report(
      'raw-event-text',
      [...at, 'src'],
      `${quote(prose)} is free text, and Argo evaluates any {{=…}} in it.`,
    );
  }
}
