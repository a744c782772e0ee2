import type { App } from 'cdk8s';
import type { Manifest } from '../api/index.js';
import { checkManifests, formatFieldPath } from '../checks/index.js';
import { settingOf } from './settings.js';
import type { Pass, RenderedChart, RenderedObject } from './synthesis.js';

/** The second object would silently replace the first in the cluster. */
function findTwins(objects: readonly RenderedObject[], pass: Pass): void {
  const seen = new Map<string, string>();
  for (const { source, manifest } of objects) {
    const { name, namespace } = manifest.metadata ?? {};
    const key = [manifest.apiVersion, manifest.kind, namespace, name].join(' ');
    const first = seen.get(key);
    if (first && name) pass.problem(source, `${first} is also a ${manifest.kind} named "${name}". Rename one.`);
    seen.set(key, source.node.path);
  }
}

/** Runs the rules of `glyphwork check` on the final manifests of an app. */
export function runChecks(app: App, charts: readonly RenderedChart[], pass: Pass): void {
  const objects = charts.flatMap((chart) => chart.objects);
  findTwins(objects, pass);
  const manifests = objects.map(({ manifest }) => manifest as Manifest);
  for (const finding of checkManifests(manifests, { argoWorkflows: settingOf(app, 'argoWorkflows') })) {
    const { rule, severity, object, path, message, fix } = finding;
    const source = objects[object]?.source ?? app;
    const text = `${formatFieldPath(path)}: ${message} ${fix} [${rule}]`;
    if (severity === 'error') pass.problem(source, text);
    else pass.warning(source, text);
  }
}
