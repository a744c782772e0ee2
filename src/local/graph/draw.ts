import { type Box, type Direction, FONT_SIZE, type Graph, layOut } from './layout.js';

export interface DrawOptions {
  /** @default 'LR' */
  readonly direction?: Direction;
  /** What a screen reader calls the picture. */
  readonly title?: string;
  /** CSS to embed. A page that styles the picture itself gives none. */
  readonly style?: string;
}

/** For a picture that stands alone. It follows the reader's light or dark setting. */
export const GRAPH_STYLE = `
svg { background: #fff; color: #1f2328; font-family: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
text { fill: currentColor }
.detail, .group text, .edge text { fill: #57606a }
.node rect { fill: #f6f8fa; stroke: #8c959f }
.group rect { fill: #8c959f; fill-opacity: .06; stroke: #8c959f; stroke-opacity: .5 }
.edge path { fill: none; stroke: #8c959f; stroke-width: 1.25 }
.edge text { stroke: #fff; stroke-width: 4; paint-order: stroke }
.arrow { fill: #8c959f }
.event rect { fill: #2da44e; fill-opacity: .14; stroke: #2da44e }
.dependency rect { fill: #bf8700; fill-opacity: .14; stroke: #bf8700 }
.trigger rect { fill: #8250df; fill-opacity: .14; stroke: #8250df }
.task rect { fill: #218bff; fill-opacity: .12; stroke: #218bff }
.missing rect, .aside path { stroke-dasharray: 4 3 }
@media (prefers-color-scheme: dark) {
  svg { background: #0d1117; color: #e6edf3 }
  .detail, .group text, .edge text { fill: #9da7b1 }
  .edge text { stroke: #0d1117 }
  .missing rect { fill: #161b22 }
}
`;

/** XML has no way to write control characters, so they are replaced. */
const escape = (text: string): string =>
  text.replaceAll(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ').replaceAll(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);

const rect = ({ x, y, width, height }: Box): string =>
  `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="7"/>`;

const text = (kind: keyof typeof FONT_SIZE, x: number, y: number, content: string, anchor = 'middle'): string =>
  `<text class="${kind}" x="${x}" y="${y}" font-size="${FONT_SIZE[kind]}" text-anchor="${anchor}">${escape(content)}</text>`;

const classes = (kind: string, more?: string): string => `class="${escape(more ? `${kind} ${more}` : kind)}"`;

/** Draws a graph as SVG. Each node is a `<g class="node …" data-id="…">`. All text is escaped. */
export function drawSvg(graph: Graph, { direction, title = 'Graph', style }: DrawOptions = {}): string {
  const { width, height, nodes, edges, groups } = layOut(graph, direction);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>${escape(title)}</title>`,
    ...(style ? [`<style>${style}</style>`] : []),
    '<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">',
    '<path class="arrow" d="M0 0L8 4L0 8z"/></marker>',
    ...groups.map((group) => {
      const caption = text('detail', group.x + 8, group.y + 14, group.label, 'start');
      return `<g class="group">${rect(group)}${caption}</g>`;
    }),
    ...edges.map(({ className, path, label, middle }) => {
      const caption = label ? text('detail', middle.x, middle.y + 4, label) : '';
      return `<g ${classes('edge', className)}><path d="${path}" marker-end="url(#arrow)"/>${caption}</g>`;
    }),
    ...nodes.map((node) => {
      const middle = node.x + node.width / 2;
      const detail = node.detail ? text('detail', middle, node.y + 36, node.detail) : '';
      const content = rect(node) + text('label', middle, node.y + 20, node.label) + detail;
      return `<g ${classes('node', node.className)} data-id="${escape(node.id)}">${content}</g>`;
    }),
    '</svg>\n',
  ].join('\n');
}
