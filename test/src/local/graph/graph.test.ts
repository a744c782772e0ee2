import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { graphOf } from '../../../../src/local/graph/build.js';
import { drawSvg } from '../../../../src/local/graph/draw.js';
import { layOut } from '../../../../src/local/graph/layout.js';
import { drawMermaid } from '../../../../src/local/graph/mermaid.js';
import { hubManifests } from '../../../cases/hub-events.js';
import { glyphwork, tempDir } from '../../../support/cli.js';
import { dependency, sensor, webhook } from '../events/manifests.js';

const hub = graphOf(hubManifests());

function arrows({ nodes, edges }) {
  const label = (id) => nodes.find((node) => node.id === id).label;
  return edges.map(({ from, to }) => `${label(from)} > ${label(to)}`);
}

const template = (templates) => ({
  apiVersion: 'argoproj.io/v1alpha1',
  kind: 'WorkflowTemplate',
  metadata: { name: 'w' },
  spec: { entrypoint: 'main', templates },
});

test("a hub is drawn from its source to each glyph's steps", () => {
  const path = [
    'github > github-run',
    'github-run > github-run',
    'github-run > gate',
    'gate > glyph-seal-all',
    'glyph-seal-all > checkout',
    'checkout > seal',
  ];
  expect(arrows(hub)).toEqual(expect.arrayContaining([...path, 'gate > summary']));
  expect(hub.nodes.filter(({ label }) => label === 'gate')).toHaveLength(1);
  expect(hub.nodes.filter(({ className }) => className === 'missing')).toEqual([]);
});

test.each(['LR', 'TB'])('no two boxes overlap, and all are in the picture (%s)', (direction) => {
  const { nodes, width, height } = layOut(hub, direction);
  const apart = (a, b) => a.x + a.width <= b.x || a.y + a.height <= b.y;
  expect(nodes.filter((a) => nodes.some((b) => a !== b && !apart(a, b) && !apart(b, a)))).toEqual([]);
  expect(
    nodes.filter((box) => !(box.x >= 0 && box.y >= 0 && box.x + box.width <= width && box.y + box.height <= height)),
  ).toEqual([]);
});

test('steps follow each other, and a template may call itself', () => {
  const steps = [
    [
      { name: 'a', template: 'do' },
      { name: 'b', template: 'do' },
    ],
    [{ name: 'again', template: 'main' }],
  ];
  const graph = graphOf([
    template([
      { name: 'main', steps },
      { name: 'do', container: {} },
    ]),
  ]);
  expect(arrows(graph)).toEqual(['a > again', 'b > again', 'again > a', 'again > b']);
  expect(drawSvg(graph)).not.toContain('NaN');
});

test('what is named and not among the files is marked', () => {
  const resource = {
    apiVersion: 'argoproj.io/v1alpha1',
    kind: 'Workflow',
    spec: { workflowTemplateRef: { name: 'far' } },
  };
  const { nodes } = graphOf([sensor([dependency('a')], [{ template: { name: 't', k8s: { source: { resource } } } }])]);
  expect(nodes.filter(({ className }) => className === 'missing').map(({ label }) => label)).toEqual([
    'in/e',
    'WorkflowTemplate far',
  ]);
});

test('many requests on one condition are one box, without credentials', () => {
  const triggers = Array.from({ length: 100 }, (_, n) => ({
    template: { name: `t${n}`, http: { url: `https://me:pw@x/${n}?key=k` } },
  }));
  expect(graphOf([webhook(), sensor([dependency('a')], triggers)]).nodes.at(-1)).toMatchObject({
    label: 't0 and 99 more',
    detail: 'POST x/0',
  });
});

test('names stay text in both formats', () => {
  const graph = {
    nodes: [
      { id: '"><a', label: '<script>"]&\u001b`' },
      { id: '__proto__', label: 'end' },
    ],
    edges: [{ from: '"><a', to: '__proto__', label: 'a || b' }],
  };
  expect(drawSvg(graph)).toContain('data-id="&#34;&#62;&#60;a"');
  expect(drawSvg(graph)).toContain('>&#60;script&#62;&#34;]&#38; `</text>');
  expect(drawMermaid(graph)).toContain(
    'n0["#60;script#62;#34;#93;#38; #96;"]\n  n1["end"]\n  n0 -->|"a #124;#124; b"| n1',
  );
});

test('the command prints Mermaid, and writes SVG to a file that is named so', async () => {
  const cwd = tempDir();
  writeFileSync(join(cwd, 'source.json'), JSON.stringify(webhook()));
  const [mermaid, svg, png] = await Promise.all(
    [[], ['-o', 'g.svg'], ['-o', 'g.png']].map((more) => glyphwork(['graph', 'source.json', ...more], { cwd })),
  );
  expect(mermaid.stdout).toContain(
    'flowchart LR\n  subgraph g0["EventSource in"]\n    n0["e<br>webhook :12000/e"]:::event',
  );
  expect(png).toMatchObject({ code: 2, stderr: expect.stringContaining('only SVG and Mermaid') });
  expect(svg).toMatchObject({ code: 0, stdout: '' });
  expect(readFileSync(join(cwd, 'g.svg'), 'utf8')).toMatch(/^<svg [^]*webhook :12000\/e[^]*<\/svg>\n$/);
});
