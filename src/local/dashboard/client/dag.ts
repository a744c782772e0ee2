// A run as a picture: one box per step, and a frame around the steps of each top-level task that has several.
import { layOut, type Box, type GraphGroup } from '../../graph/layout.js';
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
  const groupOf = (path: string): string | undefined => /^[^.(]+(?=[.(])/.exec(path)?.[0];
  const layout = layOut({
    nodes: Array.from(steps.values(), ({ path, name }) => ({
      id: path,
      // Room for the icon and the longest status, so that boxes stay where they are while a run goes on.
      label: `   ${path.replace(/^[^.(]+\./, '') || name}`,
      detail: ' '.repeat(17),
      group: groupOf(path),
    })),
    edges: edgesOf(nodes, hidden).map(([from, to]) => ({ from, to })),
    groups: visible.filter(({ path }) => parents.has(path)).map(({ path }) => ({ id: path, label: path })),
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
      layout.edges.map(({ path }) => svg('path', { class: 'edge', d: path })),
      layout.nodes.map((box) => {
        const node = steps.get(box.id);
        return node && step(node, box, node === selected, () => select(node));
      }),
    ),
  );
}
