import type { wf } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { isDnsLabel } from '../names.js';
import { checkDuration } from '../parsing.js';
import { hasTag } from '../syntax/tags.js';
import { itemsOf, namesIn, quote, suggest } from '../values.js';
import { isAtLeast } from '../versions.js';
import type { SpecContext } from './context.js';
import { Graph } from './graph.js';
import { containersOf, namedContainersOf } from './model.js';

/** Linux refuses a longer argument or variable. */
const MAX_STRING_BYTES = 128 * 1024;

export function checkVolumeNames(names: readonly [string | undefined, FieldPath][], report: Report): void {
  const seen = new Set<string>();
  for (const [name, at] of names) {
    if (!name || hasTag(name)) continue;
    if (!isDnsLabel(name)) report('pod-name', at, `${quote(name)} is not a valid volume name.`);
    else if (seen.size === seen.add(name).size) report('duplicate-name', at, `Two volumes are named ${quote(name)}.`);
  }
}

function checkMountPaths(paths: readonly [string | undefined, FieldPath][], report: Report): void {
  const seen = new Set<string>();
  for (const [path, at] of paths) {
    if (path && seen.size === seen.add(path).size)
      report('mount-clash', at, `Something else is already at ${quote(path)}.`);
  }
}

const mountPaths = (holder: Pick<wf.UserContainer, 'volumeMounts'>, at: FieldPath): [string | undefined, FieldPath][] =>
  itemsOf(holder.volumeMounts, at, 'volumeMounts').map(([{ mountPath }, path]) => [mountPath, [...path, 'mountPath']]);

function checkContainerSet(template: wf.Template, set: wf.ContainerSetTemplate, at: FieldPath, report: Report): void {
  const containers = itemsOf(set.containers, at, 'containers');
  const names = namesIn(set.containers);
  checkMountPaths(mountPaths(set, at), report);
  checkDuration(set.retryStrategy?.duration, [...at, 'retryStrategy', 'duration'], report);
  for (const [name, path] of containers.flatMap(([{ dependencies }, own]) =>
    itemsOf(dependencies, own, 'dependencies'),
  )) {
    if (!names.includes(name))
      report('container-set', path, `This set has no container ${quote(name)}.`, suggest(name, names));
  }
  const cycle = new Graph(
    new Map(containers.map(([{ name = '', dependencies = [] }]) => [name, dependencies])),
  ).cycle();
  if (cycle) report('cycle', [...at, 'containers'], `Containers wait in a circle: ${cycle.join(' → ')}.`);
  const { inputs, outputs } = template;
  if (
    (inputs?.artifacts?.length || outputs?.artifacts?.length || outputs?.parameters?.length) &&
    !names.includes('main')
  ) {
    report(
      'container-set',
      [...at, 'containers'],
      'A set with input artifacts or with outputs needs a container "main".',
      'Name one of them "main".',
    );
  }
}

function checkContainerNames(template: wf.Template, at: FieldPath, { report, version }: SpecContext): void {
  const containers = namedContainersOf(template, at);
  if (containers.length === 0) return;
  const reserved = [
    'init',
    'wait',
    ...(template.containerSet ? [] : ['main']),
    ...(isAtLeast(version, '4.1') ? ['supervisor'] : []),
  ];
  const seen = new Set<string>();
  for (const [{ name }, path] of containers) {
    const field = [...path, 'name'];
    if (!name) report('missing-field', field, 'This container has no name.', 'Set "name".');
    else if (reserved.includes(name))
      report('pod-name', field, `Argo names a container of its own ${quote(name)}.`, 'Choose another name.');
    else if (!hasTag(name) && !isDnsLabel(name))
      report('pod-name', field, `${quote(name)} is not a valid container name.`);
    else if (seen.size === seen.add(name).size)
      report('duplicate-name', field, `Two containers are named ${quote(name)}.`);
  }
}

export function checkPod(template: wf.Template, at: FieldPath, context: SpecContext): void {
  const { report, spec } = context;
  const { templateDefaults: defaults } = spec;
  checkContainerNames(template, at, context);
  if (template.containerSet) checkContainerSet(template, template.containerSet, [...at, 'containerSet'], report);
  checkVolumeNames(
    itemsOf(template.volumes, at, 'volumes').map(([{ name }, path]) => [name, [...path, 'name']]),
    report,
  );
  const isPatched = Boolean(template.podSpecPatch ?? spec.podSpecPatch ?? defaults?.podSpecPatch);
  for (const [container, path] of containersOf(template, at)) {
    const isMain = container === template.container || container === template.script;
    const inherited = isMain ? defaults?.[template.container ? 'container' : 'script'] : undefined;
    // A patch, or defaults that merge by name, may complete the other containers.
    const mayBeCompleted = !isMain && (isPatched || defaults !== undefined);
    if (!container.image && !inherited?.image && !mayBeCompleted) {
      report('missing-field', [...path, 'image'], 'This container has no image.', 'Set "image".');
    } else if (!container.command?.length && !inherited?.command?.length && !mayBeCompleted) {
      report(
        'missing-command',
        path,
        'This container has no command, so the controller asks the image registry for it.',
      );
    }
    const artifacts =
      container === template.container ? itemsOf(template.inputs?.artifacts, at, 'inputs', 'artifacts') : [];
    const artifactPaths = artifacts.map(([artifact, own]): [string | undefined, FieldPath] => [
      artifact.path,
      [...own, 'path'],
    ]);
    checkMountPaths(mountPaths(container, path).concat(artifactPaths), report);
    const checkSize = (text: string | undefined, field: string, index: number): void => {
      if (text && Buffer.byteLength(text) > MAX_STRING_BYTES)
        report('long-value', [...path, field, index], 'This value is over 128 KiB.');
    };
    container.env?.forEach(({ value }, index) => checkSize(value, 'env', index));
    container.args?.forEach((text, index) => checkSize(text, 'args', index));
  }
}
