import type { App } from 'cdk8s';
import type { Pass, RenderedChart } from './synthesis.js';

/** Checks the final manifests of an app. */
export function runChecks(_app: App, charts: readonly RenderedChart[], pass: Pass): void {
  const seen = new Map<string, string>();
  for (const { source, manifest } of charts.flatMap((chart) => chart.objects)) {
    const { name, namespace } = manifest.metadata;
    const key = `${manifest.apiVersion}/${manifest.kind}/${namespace}/${name}`;
    const first = seen.get(key);
    if (first)
      pass.problems.add(`${source.node.path}: ${first} is also a ${manifest.kind} named "${name}". Rename one.`);
    seen.set(key, source.node.path);
  }
}
