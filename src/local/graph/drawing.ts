import type { Graph, GraphEdge, GraphGroup, GraphNode } from './layout.js';

const MAX_TEXT = 48;

const cut = (text: string): string =>
  [...text].length > MAX_TEXT ? `${[...text].slice(0, MAX_TEXT - 1).join('')}…` : text;

/** Collects a graph. Of two nodes with one id, or two edges between the same nodes, the first stays. */
export class Drawing {
  private readonly nodes = new Map<string, GraphNode>();
  private readonly edges = new Map<string, GraphEdge>();
  private readonly groups = new Map<string, GraphGroup>();

  /** Returns the group's id. */
  group(label: string, id = label): string {
    this.groups.set(id, { id, label });
    return id;
  }

  node(node: GraphNode): string {
    if (!this.nodes.has(node.id))
      this.nodes.set(node.id, { ...node, label: cut(`${node.label}`), detail: node.detail && cut(node.detail) });
    return node.id;
  }

  edge(edge: GraphEdge): void {
    const key = JSON.stringify([edge.from, edge.to]);
    if (!this.edges.has(key)) this.edges.set(key, { ...edge, label: edge.label && cut(edge.label) });
  }

  graph(): Graph {
    const edges = [...this.edges.values()].filter(({ from, to }) => this.nodes.has(from) && this.nodes.has(to));
    return { nodes: [...this.nodes.values()], edges, groups: [...this.groups.values()] };
  }
}
