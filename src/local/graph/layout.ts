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
  /** How many layers it spans at least. */
  readonly span?: number;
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

/** A curve through the points that leaves and reaches each of them in the direction of the flow. */
function curve(points: readonly Point[], direction: Direction): string {
  const at = (...numbers: number[]): string => numbers.map(Math.round).join(' ');
  return points
    .map(({ x, y }, index) => {
      const last = points[index - 1];
      if (!last) return `M${at(x, y)}`;
      const [midX, midY] = [(last.x + x) / 2, (last.y + y) / 2];
      return `C${direction === 'LR' ? at(midX, last.y, midX, y, x, y) : at(last.x, midY, x, midY, x, y)}`;
    })
    .join('');
}

/** The middle of the side at which the flow enters (0) or leaves (1) a box. */
const port = ({ x, y, width, height }: Box, side: 0 | 1, direction: Direction): Point =>
  direction === 'LR' ? { x: x + side * width, y: y + height / 2 } : { x: x + width / 2, y: y + side * height };

/** Places a graph in layers. An edge to a node that is not there is left out. */
export function layOut({ nodes, edges, groups = [] }: Graph, direction: Direction = 'LR'): Layout {
  const dagre = new Dagre({ compound: groups.length > 0, multigraph: true });
  dagre.setGraph({ rankdir: direction, nodesep: 24, edgesep: 24, ranksep: 44, marginx: 16, marginy: 28 });
  // Dagre keeps ids as object keys, so it gets numbered ones.
  const keys = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  const used = groups.filter(({ id }) => nodes.some(({ group }) => group === id));
  for (const index of used.keys()) dagre.setNode(`g${index}`, {});
  for (const [index, { label, detail = '', group }] of nodes.entries()) {
    const parent = used.findIndex(({ id }) => id === group);
    // A group is as wide as its nodes, so those of a small one make room for its label.
    const isSmall = parent >= 0 && nodes.filter((node) => node.group === group).length < 3;
    const room = isSmall ? textWidth(used[parent]?.label ?? '', FONT_SIZE.detail) - 56 : 0;
    const width = Math.max(textWidth(label, FONT_SIZE.label), textWidth(detail, FONT_SIZE.detail), room, 48) + 28;
    dagre.setNode(`n${index}`, { width, height: detail ? 46 : 32 });
    if (parent >= 0) dagre.setParent(`n${index}`, `g${parent}`);
  }
  const links = edges.flatMap((edge, index) => {
    const [v, w] = [keys.get(edge.from), keys.get(edge.to)];
    return v && w ? [{ edge, key: { v, w, name: `e${index}` } }] : [];
  });
  for (const { edge, key } of links) {
    const size = edge.label ? { width: textWidth(edge.label, FONT_SIZE.detail), height: 14, labelpos: 'c' } : {};
    dagre.setEdge(key, { ...size, minlen: edge.span ?? 1 });
  }
  layout(dagre);

  const box = (key: string): Box => {
    const { x, y, width, height } = dagre.node(key) as Box;
    const [left, top] = [Math.round(x - width / 2), Math.round(y - height / 2)];
    return { x: left, y: top, width: Math.round(width), height: Math.round(height) };
  };
  const { width, height } = nodes.length > 0 ? (dagre.graph() as Box) : { width: 0, height: 0 };
  const placed = nodes.map((node, index) => ({ ...node, ...box(`n${index}`) }));
  return {
    width: Math.ceil(width),
    height: Math.ceil(height),
    nodes: placed,
    groups: used.map((group, index) => ({ ...group, ...box(`g${index}`) })),
    edges: links.map(({ edge, key }) => {
      const { points, x = 0, y = 0 } = dagre.edge(key) as Partial<Point> & { points: Point[] };
      const [from, to] = [port(box(key.v), 1, direction), port(box(key.w), 0, direction)];
      // Dagre's bends are needed only to pass a label or a layer of nodes.
      const axis = direction === 'LR' ? 'x' : 'y';
      const passes = (node: Box): boolean => node[axis] > from[axis] && port(node, 1, direction)[axis] < to[axis];
      const isDirect = !edge.label && from[axis] < to[axis] && !placed.some(passes);
      const route = [from, ...(isDirect ? [] : points.slice(1, -1)), to];
      return { ...edge, path: curve(route, direction), middle: { x: Math.round(x), y: Math.round(y) } };
    }),
  };
}
