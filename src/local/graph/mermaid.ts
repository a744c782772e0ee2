import type { Direction, Graph, GraphNode } from './layout.js';

/** Mermaid reads HTML and Markdown in labels, so all but plain characters become entities. */
const escape = (text: string): string =>
  text.replaceAll(/\p{C}/gu, ' ').replaceAll(/[^\p{L}\p{N} .,:/…-]/gu, (char) => `#${char.codePointAt(0)};`);

const COLOURS = { event: '#2da44e', dependency: '#bf8700', trigger: '#8250df', task: '#218bff' };

/** A flowchart. Ids are numbered, so that no name can be taken for a keyword. */
export function drawMermaid({ nodes, edges, groups = [] }: Graph, direction: Direction = 'LR'): string {
  const ids = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  const box = ({ id, label, detail, className }: GraphNode): string =>
    `${ids.get(id)}["${escape(label) || ' '}${detail ? `<br>${escape(detail)}` : ''}"]${className ? `:::${className}` : ''}`;
  const lines = [
    ...groups.flatMap(({ id, label }, index) => {
      const members = nodes.filter(({ group }) => group === id).map((node) => `  ${box(node)}`);
      return members.length > 0 ? [`subgraph g${index}["${escape(label)}"]`, ...members, 'end'] : [];
    }),
    ...nodes.filter(({ group }) => group === undefined).map(box),
    ...edges.map(({ from, to, label, className }) => {
      const arrow = className === 'aside' ? '-.->' : '-->';
      return `${ids.get(from)} ${arrow}${label ? `|"${escape(label)}"|` : ''} ${ids.get(to)}`;
    }),
    ...Object.entries(COLOURS).map(([name, colour]) => `classDef ${name} fill:${colour}22,stroke:${colour}`),
    'classDef missing stroke-dasharray:4 3',
  ];
  return `flowchart ${direction}\n${lines.map((line) => `  ${line}\n`).join('')}`;
}
