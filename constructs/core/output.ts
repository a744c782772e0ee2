import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type App, Names, YamlOutputType } from 'cdk8s';
import { describing } from './problems.js';
import type { RenderedChart, RenderedObject } from './synthesis.js';
import { toYaml } from './yaml.js';

const SEPARATOR = Buffer.from('---\n');

/** One document at a time, so that the pieces of a large app are never all held at once. */
export function yamlOf(objects: readonly RenderedObject[]): Buffer {
  const documents = objects.map(({ source, manifest }) =>
    describing(`${source.node.path}:`, () => Buffer.from(toYaml(manifest))),
  );
  return Buffer.concat(documents.flatMap((document) => [SEPARATOR, document]).slice(1));
}

/** The files that cdk8s would write, by its names for them. */
function layOut(app: App, charts: readonly RenderedChart[]): (readonly [string, readonly RenderedObject[]])[] {
  const numbered = charts.some(({ chart }) => chart.node.dependencies.length > 0);
  const nameOf = ({ chart }: RenderedChart, index: number): string =>
    (numbered ? `${String(index).padStart(4, '0')}-` : '') + Names.toDnsLabel(chart);
  const eachIn = (folder: string, { objects }: RenderedChart) =>
    objects.map((object) => {
      const { kind, metadata } = object.manifest;
      return [join(folder, `${kind}.${metadata.name}`.replace(/[^\w.-]/g, '')), [object]] as const;
    });
  switch (app.yamlOutputType) {
    case YamlOutputType.FILE_PER_APP:
      return charts.length > 0 ? [['app', charts.flatMap(({ objects }) => objects)]] : [];
    case YamlOutputType.FILE_PER_RESOURCE:
      return charts.flatMap((chart) => eachIn('', chart));
    case YamlOutputType.FOLDER_PER_CHART_FILE_PER_RESOURCE:
      return charts.flatMap((chart, index) => eachIn(nameOf(chart, index), chart));
    default:
      return charts.map((chart, index) => [nameOf(chart, index), chart.objects] as const);
  }
}

export function writeOutput(app: App, charts: readonly RenderedChart[]): void {
  // Objects of two namespaces can share a file name. Both are kept, where cdk8s would keep the last.
  const grouped = new Map<string, readonly RenderedObject[]>();
  for (const [name, objects] of layOut(app, charts)) grouped.set(name, [...(grouped.get(name) ?? []), ...objects]);
  const files = new Map<string, Buffer | string>();
  for (const [name, objects] of grouped) files.set(name + app.outputFileExtension, yamlOf(objects));
  if (Reflect.get(app, 'recordConstructMetadata')) {
    const objects = charts.flatMap((chart) => chart.objects);
    const resources = Object.fromEntries(
      objects.map(({ source, manifest }) => [manifest.metadata?.name, { path: source.node.path }]),
    );
    files.set('construct-metadata.json', JSON.stringify({ version: '1.0.0', resources }));
  }
  mkdirSync(app.outdir, { recursive: true });
  for (const [file, content] of files) {
    mkdirSync(dirname(join(app.outdir, file)), { recursive: true });
    writeFileSync(join(app.outdir, file), content);
  }
}
