import type { wf } from '../../api/index.js';
import type { FieldPath } from '../finding.js';
import { type DependsTerm, dependsTerms } from '../syntax/depends.js';
import { hasTag } from '../syntax/tags.js';
import { Graph } from './graph.js';
import { type Node, nodesOf } from './model.js';

/** The tasks or steps of one template, and the order among them. */
export class Flow {
  readonly root: 'tasks' | 'steps';
  readonly noun: 'task' | 'step';
  readonly nodes: readonly [Node, FieldPath][];
  readonly byName: ReadonlyMap<string, Node>;
  /** Empty for steps. */
  readonly graph: Graph;
  /** Some edges are filled in from parameters, so the order is not known. */
  readonly isDynamic: boolean;
  /** What each task's `depends` names. */
  readonly terms = new Map<Node, readonly DependsTerm[]>();
  private readonly groups = new Map<string, number>();

  constructor(template: wf.Template, at: FieldPath) {
    this.noun = template.dag ? 'task' : 'step';
    this.root = `${this.noun}s`;
    this.nodes = nodesOf(template, at);
    this.byName = new Map(this.nodes.map(([node]) => [node.name, node]));
    const tasks = template.dag?.tasks ?? [];
    this.isDynamic = tasks.some(({ depends, dependencies }) => hasTag(depends) || dependencies?.some(hasTag));
    const parents = new Map<string, readonly string[]>();
    for (const task of tasks) {
      const { depends = '', dependencies = [] } = task;
      const terms = hasTag(depends) ? [] : dependsTerms(depends);
      const names = depends ? terms.map((term) => term.task) : dependencies;
      this.terms.set(task, terms);
      parents.set(task.name, names.length > 1 ? [...new Set(names)] : names);
    }
    this.graph = new Graph(parents);
    template.steps?.forEach((group, index) => {
      for (const { name } of group) this.groups.set(name, index);
    });
  }

  /** Whether `other` has ended when `name` starts. */
  isAfter(name: string, other: string): boolean {
    if (this.root === 'tasks') return this.isDynamic || this.graph.waitsFor(name, other);
    return (this.groups.get(other) ?? 0) < (this.groups.get(name) ?? 0);
  }
}
