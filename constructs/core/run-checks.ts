import { isDeepStrictEqual } from 'node:util';
import { type App, Chart } from 'cdk8s';
import type { IConstruct } from 'constructs';
import type { Manifest } from '../api/index.js';
import { checkManifests, formatFieldPath } from '../checks/index.js';
import { settingOf } from './settings.js';
import type { Pass, RenderedChart, RenderedObject } from './synthesis.js';

/**
 * The second object would silently replace the first in the cluster. cdk8s lets each chart have the same one, or go to
 * a cluster of its own, so across charts only a clash with one of glyphwork's objects stops the synth.
 */
function findTwins(objects: readonly RenderedObject[], pass: Pass, own: ReadonlySet<IConstruct>): void {
  const seen = new Map<string, RenderedObject>();
  for (const object of objects) {
    const { source, manifest } = object;
    const { name, namespace } = manifest.metadata ?? {};
    const key = [manifest.apiVersion, manifest.kind, namespace, name].join(' ');
    const first = seen.get(key);
    seen.set(key, object);
    if (!first || !name) continue;
    const clash = `${first.source.node.path} is also a ${manifest.kind} named "${name}".`;
    if (own.has(source) || own.has(first.source) || Chart.of(source) === Chart.of(first.source)) {
      pass.problem(source, `${clash} Rename one.`);
    } else if (!isDeepStrictEqual(first.manifest, manifest)) {
      pass.warning(source, `${clash} In one cluster, this would replace it.`);
    }
  }
}

/** Runs the rules of `glyphwork check` on the final manifests of an app. */
export function runChecks(app: App, charts: readonly RenderedChart[], pass: Pass, own: ReadonlySet<IConstruct>): void {
  const objects = charts.flatMap((chart) => chart.objects);
  findTwins(objects, pass, own);
  const manifests = objects.map(({ manifest }) => manifest as Manifest);
  for (const finding of checkManifests(manifests, { argoWorkflows: settingOf(app, 'argoWorkflows') })) {
    const { rule, severity, object, path, message, fix } = finding;
    const source = objects[object]?.source ?? app;
    const text = `${formatFieldPath(path)}: ${message} ${fix} [${rule}]`;
    if (severity === 'error') pass.problem(source, text);
    else pass.warning(source, text);
  }
}
