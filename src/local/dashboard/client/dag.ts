// A run as a picture: one box per step, and a frame around the steps of each top-level task that has several.
import { layOut, type Box, type GraphEdge, type GraphGroup, type Layout } from '../../graph/layout.js';
import type { RunNode } from '../../workflows/model.js';
import { h, svg, type Child } from './dom.js';
import { duration, ICONS, statusOf } from './parts.js';

/** Wider pictures scroll, because their text would get too small. */
const MAX_FITTED_WIDTH = 1400;

/** The edges between steps: an edge to a nested DAG goes to its first steps, one from it leaves its last. */
function edgesOf(nodes: readonly RunNode[], hidden: (node: RunNode) => boolean): [string, string][] {
  const byPath = new Map(nodes.map((node) => [node.path, node]));
  const before = (node: RunNode): RunNode[] =>
    node.after.flatMap((path) => byPath.get(path) ?? []).flatMap((other) => (hidden(other) ? before(other) : other));
  const inside = (node: RunNode): RunNode[] => nodes.filter((other) => other.parent === node.path && !hidden(other));
  const ends = (node: RunNode, side: 'first' | 'last'): RunNode[] => {
    const children = inside(node);
    const followed = new Set(children.flatMap(before));
    const outer = children.filter((child) => (side === 'first' ? before(child).length === 0 : !followed.has(child)));
    return outer.length > 0 ? outer.flatMap((child) => ends(child, side)) : [node];
  };
  return nodes
    .filter((node) => !hidden(node))
    .flatMap((node) =>
      before(node)
        .flatMap((other) => ends(other, 'last'))
        .flatMap((from) => ends(node, 'first').map((to): [string, string] => [from.path, to.path])),
    );
}

/** A path without its frame's name, and without the echo of a template that holds one task of its own name. */
const labelOf = (path: string, framed: boolean): string =>
  (framed ? path.replace(/^[^.(]+\./, '') : path.replace(/^onExit\./, '')).replace(/(?<=^|\.)([^.]+)\.\1$/, '$1');

/** One bend between the facing sides of two steps, and a straight run for the rest, unless a step is in its way. */
function sideToSide({ from, to }: GraphEdge, { nodes: boxes, edges }: Layout): string | undefined {
  const [a, b] = [from, to].map((id) => boxes.find((box) => box.id === id));
  if (!a || !b) return undefined;
  const [x1, y1, x2, y2] = [a.x + a.width, a.y + a.height / 2, b.x, b.y + b.height / 2];
  const isFree = (y: number): boolean =>
    !boxes.some((box) => box.x > x1 && box.x < x2 && y > box.y - 8 && y < box.y + box.height + 8);
  const span = Math.min(x2 - x1, 44);
  const bends = [isFree(y2) ? x1 : undefined, isFree(y1) ? x2 - span : undefined];
  // Edges part right after their source, and join right before their target.
  const joins = edges.some((other) => other.to === to && other.from !== from);
  const start = joins ? (bends[1] ?? bends[0]) : (bends[0] ?? bends[1]);
  if (start === undefined) return undefined;
  return `M${x1} ${y1}H${start}C${start + span * 0.7} ${y1} ${start + span * 0.3} ${y2} ${start + span} ${y2}H${x2}`;
}

function step(node: RunNode, box: Box & { label: string }, selected: boolean, select: () => void): Child {
  const { label, tone } = statusOf(node);
  const { x, y, width, height } = box;
  return svg(
    'g',
    {
      class: `step ${tone}`,
      'data-key': node.path,
      transform: `translate(${x} ${y})`,
      role: 'button',
      tabindex: 0,
      'aria-label': `${node.path || node.name}: ${label}`,
      'aria-pressed': String(selected),
      onclick: select,
      onkeydown: (event) => {
        if (event.key !== 'Enter' && event.key !== ' ') return;
        event.preventDefault();
        select();
      },
    },
    svg('rect', { width, height, rx: 9 }),
    svg('circle', { cx: 21, cy: 23, r: 11 }),
    svg('g', { transform: 'translate(14 16) scale(.875)' }, svg('path', { class: `${tone}-icon`, d: ICONS[tone] })),
    svg('text', { x: 39, y: 20 }, box.label.trim()),
    svg('text', { x: 39, y: 36, class: 'detail' }, (tone === 'good' && duration(node)) || label),
  );
}

const frame = ({ id, label, x, y, width, height }: GraphGroup & Box): Child =>
  svg(
    'g',
    { class: 'frame', 'data-key': `frame ${id}`, transform: `translate(${x} ${y})` },
    svg('rect', { width, height, rx: 12 }),
    svg('text', { x: 12, y: 14 }, label),
  );

export function dagPicture(
  nodes: readonly RunNode[],
  hidden: (node: RunNode) => boolean,
  selected: RunNode | undefined,
  select: (node: RunNode) => void,
): Child {
  const visible = nodes.filter((node) => !hidden(node));
  const parents = new Set(visible.map((node) => node.parent));
  const steps = new Map(visible.filter(({ path }) => !parents.has(path)).map((node) => [node.path, node]));
  const topOf = (path: string): string => path.replace(/[.(].*/, '');
  const tops = Array.from(steps.keys(), topOf);
  const framed = new Set(tops.filter((top, index) => tops.indexOf(top) !== index));
  const layout = layOut({
    nodes: Array.from(steps.values(), ({ path, name }) => ({
      id: path,
      // Room for the icon and the longest status, so that boxes stay where they are while a run goes on.
      label: `   ${labelOf(path, framed.has(topOf(path))) || name}`,
      detail: ' '.repeat(16),
      group: topOf(path),
    })),
    edges: edgesOf(nodes, hidden).map(([from, to]) => ({ from, to })),
    groups: Array.from(framed, (top) => ({ id: top, label: top })),
  });
  const { width, height } = layout;
  return h(
    'div.dag',
    {},
    svg(
      'svg',
      {
        viewBox: `0 0 ${width} ${height}`,
        width,
        height,
        class: width < MAX_FITTED_WIDTH && 'fit',
        role: 'group',
        'aria-label': 'Steps',
      },
      layout.groups.map(frame),
      layout.edges.map((edge) => svg('path', { class: 'edge', d: sideToSide(edge, layout) ?? edge.path })),
      layout.nodes.map((box) => {
        const node = steps.get(box.id);
        return node && step(node, box, node === selected, () => select(node));
      }),
    ),
  );
}
