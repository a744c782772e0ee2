import type { wf } from '../../api/index.js';
import { hasTag } from '../syntax/tags.js';
import { namesIn } from '../values.js';
import type { SpecContext } from './context.js';
import { ExportOrder } from './export-order.js';
import { type Callee, type Node, nodesIn } from './model.js';
import { notAmong, type Problem, unknown } from './scope.js';
import { parameterOf, type Variable } from './variables.js';

const PLAIN = 'name namespace uid mainEntrypoint serviceAccountName status duration scheduledTime'.split(' ');
const FIELDS = [...PLAIN, ...'creationTimestamp priority failures parameters labels annotations outputs'.split(' ')];

/** The variables that start with `workflow`. */
export class Globals {
  private readonly parameters: string[];
  private everything?: { callees: Callee[]; isWhole: boolean };
  private order?: ExportOrder;
  private fromEntrypoint?: Set<wf.Template>;

  /** `base` is the spec that `workflowTemplateRef` brings in. */
  constructor(
    private readonly context: SpecContext,
    private readonly base?: wf.WorkflowSpec,
  ) {
    this.parameters = [context.spec, base].flatMap((spec) => namesIn(spec?.arguments?.parameters));
  }

  problem(variable: Variable, template: wf.Template | undefined, node?: Node): Problem | undefined {
    const { name, inExpression } = variable;
    const { spec, isLibrary } = this.context;
    const [, field, ...rest] = name.split('.');
    // What an expression or a field of the spec finds depends on the run, and the validator does not ask.
    const isValidated = !inExpression && template !== undefined;
    if (field === undefined || field === 'creationTimestamp') return undefined;
    if (PLAIN.includes(field) && rest.length === 0) return undefined;
    if (spec.workflowTemplateRef && !this.base && FIELDS.includes(field)) return undefined;
    switch (field) {
      case 'parameters': {
        const parameter = parameterOf(variable, 'workflow');
        if (isLibrary) return undefined;
        if (parameter !== undefined) return notAmong(parameter, this.parameters, 'This workflow has no parameter');
        return isValidated && this.parameters.length === 0 ? unknown('This workflow has no parameters.') : undefined;
      }
      case 'labels':
      case 'annotations':
        if (!isValidated || rest.length === 0) return undefined;
        return notAmong(rest.join('.'), ['json', ...this.keys(field)], `This workflow has no ${field.slice(0, -1)}`);
      case 'priority':
        return isValidated && spec.priority === undefined
          ? unknown('This workflow has no priority.', 'Set "spec.priority".')
          : undefined;
      case 'failures':
        if (!isValidated || (spec.onExit && !this.runsBeforeExit(template))) return undefined;
        return unknown(
          `"${name}" has a value only in the templates of the workflow's "onExit".`,
          'Use it there, and pass it on as an argument.',
        );
      case 'outputs':
        if (isValidated) return this.outputProblem(rest) ?? this.orderProblem(rest.join('.'), template, node);
        return inExpression && !isLibrary && rest.length > 1 ? this.outputProblem(rest) : undefined;
      default:
        return notAmong([field, ...rest].join('.'), FIELDS, 'A workflow has no variable');
    }
  }

  private keys(field: 'labels' | 'annotations'): string[] {
    const { metadata, spec } = this.context;
    const computed = field === 'labels' ? spec.workflowMetadata?.labelsFrom : undefined;
    return Object.keys({ ...metadata[field], ...spec.workflowMetadata?.[field], ...computed });
  }

  private runsBeforeExit(template: wf.Template): boolean {
    const { resolver, spec } = this.context;
    this.fromEntrypoint ??= new Set(
      resolver.reach([{ template: spec.entrypoint }], spec).callees.map((each) => each.template),
    );
    return this.fromEntrypoint.has(template);
  }

  private orderProblem(output: string, template: wf.Template, node: Node | undefined): Problem | undefined {
    this.order ??= new ExportOrder(this.context.spec, this.context.resolver);
    if (!this.order.isReadEarly(output, template, node)) return undefined;
    return unknown(
      `Argo meets this read of "workflow.outputs.${output}" before the task or step that exports it.`,
      'Run the reader after that one. If no entrypoint leads to them, write the template that holds the exporter first.',
    );
  }

  private outputProblem([kind = '', ...rest]: string[]): Problem | undefined {
    if (kind !== 'parameters' && kind !== 'artifacts')
      return notAmong(kind, ['parameters', 'artifacts'], 'Outputs have no');
    const { resolver } = this.context;
    const spec = this.base ?? this.context.spec;
    this.everything ??= resolver.reach(
      namesIn(spec.templates).map((template) => ({ template })),
      spec,
    );
    // Only what a task or step runs can export an output.
    const called = this.everything.callees.flatMap((caller) =>
      nodesIn(caller.template).flatMap((node) => resolver.callee(node, caller.spec)?.template ?? []),
    );
    const outputs = called.flatMap((template): readonly { globalName?: string }[] => template.outputs?.[kind] ?? []);
    const names = outputs.flatMap(({ globalName }) => globalName ?? []);
    if (!this.everything.isWhole || names.some(hasTag)) return undefined;
    return notAmong(rest.join('.'), names, `No task or step has an output ${kind.slice(0, -1)} with the globalName`);
  }
}
