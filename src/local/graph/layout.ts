// Runs in browsers too: no Node imports here or in draw.ts.
import { Graph as Dagre, layout } from '@dagrejs/dagre';

export interface GraphNode {
  readonly id: string;
  readonly label: string;
  /** A smaller second line. */
  readonly detail?: string;
  readonly className?: string;
  /** The id of the group that it is drawn in. */
  readonly group?: string;
}

export interface GraphEdge {
  readonly from: string;
  readonly to: string;
  readonly label?: string;
  readonly className?: string;
}

export interface GraphGroup {
  readonly id: string;
  readonly label: string;
}

export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  readonly groups?: readonly GraphGroup[];
}

export type Direction = 'LR' | 'TB';

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are its top left corner. */
export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly (GraphNode & Box)[];
  readonly groups: readonly (GraphGroup & Box)[];
  /** `path` is the `d` of an SVG path, and `middle` is where the label goes. */
  readonly edges: readonly (GraphEdge & { readonly path: string; readonly middle: Point })[];
}

export const FONT_SIZE = { label: 13, detail: 11 } as const;

/** No font is at hand to measure with. Monospace text is 0.6 em a character, and wide scripts take two. */
const textWidth = (text: string, size: number): number =>
  [...text].reduce((cells, char) => cells + (char > '\u2e7f' ? 2 : 1), 0) * size * 0.61;

/** A smooth curve through the ends that bends towards the points between them. */
function curve(points: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${Math.round(x)} ${Math.round(y)}`;
  return points
    .map((point, index) => {
      const next = points[index + 1];
      if (index === 0 || !next) return `${index === 0 ? 'M' : 'L'}${at(point)}`;
      const end = index === points.length - 2 ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 };
      return `Q${at(point)} ${at(end)}`;
    })
    .join('');
}

/** Places a graph in layers. An edge to a node that is not there is left out. */
export function layOut({ nodes, edges, groups = [] }: Graph, direction: Direction = 'LR'): Layout {
  const dagre = new Dagre({ compound: groups.length > 0, multigraph: true });
  dagre.setGraph({ rankdir: direction, nodesep: 24, edgesep: 16, ranksep: 44, marginx: 16, marginy: 28 });
  // Dagre keeps ids as object keys, so it gets numbered ones.
  const keys = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  const used = groups.filter(({ id }) => nodes.some(({ group }) => group === id));
  for (const index of used.keys()) dagre.setNode(`g${index}`, {});
  for (const [index, { label, detail = '', group }] of nodes.entries()) {
    const width = Math.max(textWidth(label, FONT_SIZE.label), textWidth(detail, FONT_SIZE.detail), 48) + 28;
    dagre.setNode(`n${index}`, { width, height: detail ? 46 : 32 });
    const parent = used.findIndex(({ id }) => id === group);
    if (parent >= 0) dagre.setParent(`n${index}`, `g${parent}`);
  }
  const links = edges.flatMap((edge, index) => {
    const [v, w] = [keys.get(edge.from), keys.get(edge.to)];
    return v && w ? [{ edge, key: { v, w, name: `e${index}` } }] : [];
  });
  for (const { edge, key } of links) {
    const size = edge.label ? { width: textWidth(edge.label, FONT_SIZE.detail), height: 14, labelpos: 'c' } : {};
    dagre.setEdge(key, size);
  }
  layout(dagre);

  const box = (key: string): Box => {
    const { x, y, width, height } = dagre.node(key) as Box;
    const [left, top] = [Math.round(x - width / 2), Math.round(y - height / 2)];
    return { x: left, y: top, width: Math.round(width), height: Math.round(height) };
  };
  const { width, height } = nodes.length > 0 ? (dagre.graph() as Box) : { width: 0, height: 0 };
  return {
    width: Math.ceil(width),
    height: Math.ceil(height),
    nodes: nodes.map((node, index) => ({ ...node, ...box(`n${index}`) })),
    groups: used.map((group, index) => ({ ...group, ...box(`g${index}`) })),
    edges: links.map(({ edge, key }) => {
      const { points, x = 0, y = 0 } = dagre.edge(key) as Partial<Point> & { points: Point[] };
      return { ...edge, path: curve(points), middle: { x: Math.round(x), y: Math.round(y) } };
    }),
  };
}
