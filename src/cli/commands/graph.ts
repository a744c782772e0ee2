import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import type { Direction, Graph } from '../../local/graph/layout.js';

interface Options {
  readonly format?: 'svg' | 'mermaid';
  readonly output?: string;
  readonly direction: Direction;
  readonly json?: boolean;
}

const KINDS = ['EventSource', 'Sensor', 'Workflow', 'WorkflowTemplate', 'ClusterWorkflowTemplate', 'CronWorkflow'];

async function render(graph: Graph, { format, output = '', direction, json }: Options): Promise<string> {
  if (json) return `${JSON.stringify(graph, undefined, 2)}\n`;
  if ((format ?? (/\.svg$/i.test(output) ? 'svg' : 'mermaid')) === 'svg') {
    const { drawSvg, GRAPH_STYLE } = await import('../../local/graph/draw.js');
    return drawSvg(graph, { direction, title: 'Sources, sensors and workflows', style: GRAPH_STYLE });
  }
  const { drawMermaid } = await import('../../local/graph/mermaid.js');
  const chart = drawMermaid(graph, direction);
  return /\.md$/i.test(output) ? `\`\`\`mermaid\n${chart}\`\`\`\n` : chart;
}

export function configure(command: Command): void {
  const option = (flags: string, text: string) => command.createOption(flags, text);
  command
    .argument('[path...]', 'manifests: files, folders, or - for standard input', ['dist'])
    .addOption(
      option('--format <format>', 'default: svg if --output ends in .svg, else mermaid').choices(['svg', 'mermaid']),
    )
    .option('-o, --output <file>', 'write to this file (default: standard output)')
    .addOption(option('--direction <direction>', 'left to right, or top to bottom').choices(['LR', 'TB']).default('LR'))
    .addOption(option('--json', 'print the nodes, edges and groups').conflicts('format'))
    .action(async (paths: string[], options: Options) => {
      if (/\.(?:png|jpe?g|gif|webp|pdf)$/i.test(options.output ?? '')) {
        throw new InputError(`${options.output}: graph writes only SVG and Mermaid. Name an .svg, .mmd or .md file.`);
      }
      const [{ loadManifests }, { wellTyped }, { graphOf }] = await Promise.all([
        import('../../manifests/index.js'),
        import('../../local/manifests.js'),
        import('../../local/graph/build.js'),
      ]);
      const text = await render(graphOf(wellTyped(loadManifests(paths), KINDS)), options);
      if (options.output === undefined) return void process.stdout.write(text);
      try {
        writeFileSync(options.output, text);
      } catch (error) {
        throw new InputError(`${options.output}: cannot be written (${messageOf(error)}).`);
      }
    });
}
