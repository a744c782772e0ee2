import type { wf } from '../../api/index.js';
import { namesIn } from '../values.js';
import { Flow } from './flow.js';
import { type Call, type Node, nodesIn, type Resolver } from './model.js';

/**
 * Argo's validator meets each template once: from the entrypoint, then from the exit handler, then in the order written.
 * It knows a global output only after it has met a task or step that exports it.
 */
export class ExportOrder {
  /** For each global output, as `kind.name`, how many were known before it. */
  private readonly exported = new Map<string, number>();
  /** How many are known when a template's or a step's tags are read. */
  private readonly known = new Map<wf.Template | Node, number>();

  constructor(
    spec: wf.WorkflowSpec,
    private readonly resolver: Resolver,
  ) {
    for (const template of [spec.entrypoint, spec.onExit, ...namesIn(spec.templates)]) this.meet({ template }, spec);
  }

  isReadEarly(output: string, template: wf.Template, node: Node | undefined): boolean {
    const known = (node && this.known.get(node)) ?? this.known.get(template) ?? Infinity;
    return (this.exported.get(output) ?? -1) >= known;
  }

  private meet(call: Call, from: wf.WorkflowSpec): wf.Template | undefined {
    const callee = this.resolver.callee(call, from);
    if (!callee || this.known.has(callee.template)) return callee?.template;
    const { template, spec } = callee;
    this.known.set(template, Infinity);
    const flow = template.dag && new Flow(template, []);
    for (const node of flow?.graph.order.flatMap((name) => flow.byName.get(name) ?? []) ?? nodesIn(template)) {
      const outputs = this.meet(node, spec)?.outputs;
      if (!flow && !node.onExit && !node.hooks?.exit) this.known.set(node, this.exported.size);
      for (const kind of ['parameters', 'artifacts'] as const) {
        for (const { globalName } of outputs?.[kind] ?? []) {
          const output = `${kind}.${globalName}`;
          if (globalName && !this.exported.has(output)) this.exported.set(output, this.exported.size);
        }
      }
    }
    this.known.set(template, this.exported.size);
    return template;
  }
}
