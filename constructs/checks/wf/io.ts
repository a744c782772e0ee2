import { posix } from 'node:path';
import type { wf } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { parseField } from '../parsing.js';
import { checkJq } from '../syntax/jq.js';
import { hasTag } from '../syntax/tags.js';
import { itemsOf, listOf, quote } from '../values.js';
import { checkParameterSource } from './arguments.js';
import { isLeaf, typeOf } from './model.js';
import { checkNames, VALUE_NAME } from './names.js';

const SOURCES = ['path', 'jqFilter', 'jsonPath', 'parameter', 'expression', 'supplied'] as const;

const SOURCES_OF: Readonly<Record<string, readonly string[]>> = {
  container: ['path'],
  containerSet: ['path'],
  script: ['path'],
  resource: ['jqFilter', 'jsonPath'],
  dag: ['parameter', 'expression'],
  steps: ['parameter', 'expression'],
};

/** Argo lets `..` undo only what comes after the first one. */
function climbsOut(path: string): boolean {
  const at = path.search(/\/\.\.(?:\/|$)/);
  return (
    at > 0 &&
    !posix
      .normalize(path)
      .replace(/\/$/, '')
      .startsWith(path.slice(0, at + 1))
  );
}

function checkArtifact({ name, path, hdfs }: wf.Artifact, at: FieldPath, template: wf.Template, report: Report): void {
  if (!isLeaf(template)) {
    if (path)
      report(
        'artifact-path',
        [...at, 'path'],
        `A ${typeOf(template)} template has no files, so ${quote(name)} cannot have a path.`,
        'Remove it.',
      );
  } else if (!path) {
    report('artifact-path', [...at, 'path'], `The artifact ${quote(name)} has no path.`, 'Set "path".');
  } else if (climbsOut(path)) {
    report(
      'artifact-path',
      [...at, 'path'],
      `${quote(path)} climbs out of its folder.`,
      'Write the path without "..".',
    );
  }
  if (hdfs?.path && !/^(?:\/|\{\{)/.test(hdfs.path)) {
    report('artifact-path', [...at, 'hdfs', 'path'], `${quote(hdfs.path)} is not absolute.`, 'Start it with "/".');
  }
}

function checkOutputParameter(
  { name, value, valueFrom }: wf.Parameter,
  at: FieldPath,
  type: string,
  report: Report,
): void {
  if ((value === undefined) === (valueFrom === undefined)) {
    report('output-source', at, `The output ${quote(name)} needs exactly one of "value" and "valueFrom".`);
  }
  if (!valueFrom) return;
  const used = SOURCES.filter((source) => valueFrom[source]);
  const allowed = SOURCES_OF[type] ?? SOURCES;
  const fix = (): string => `Set ${allowed.length > 1 ? 'one of ' : 'only '}${listOf(allowed)}.`;
  if (used.length !== 1) {
    report(
      'output-source',
      [...at, 'valueFrom'],
      `The output ${quote(name)} has ${used.length} sources, and needs one.`,
      fix(),
    );
  } else if (!used.some((source) => allowed.includes(source))) {
    report(
      'output-source',
      [...at, 'valueFrom', ...used],
      `A ${type} template cannot take an output from ${listOf(used)}.`,
      fix(),
    );
  }
  if (valueFrom.jqFilter && !hasTag(valueFrom.jqFilter))
    parseField('jq-syntax', checkJq, valueFrom.jqFilter, [...at, 'valueFrom', 'jqFilter'], report);
}

export function checkInputsAndOutputs(template: wf.Template, at: FieldPath, context: Context): void {
  const { report } = context;
  const type = typeOf(template);
  for (const side of ['inputs', 'outputs'] as const) {
    if (!template[side]) continue;
    const parameters = itemsOf(template[side].parameters, at, side, 'parameters');
    const artifacts = itemsOf(template[side].artifacts, at, side, 'artifacts');
    checkNames(parameters, 'parameter', report);
    checkNames(artifacts, 'artifact', report);
    for (const [artifact, path] of artifacts) {
      if (type) checkArtifact(artifact, path, template, report);
      if (side === 'inputs' && artifact.from) {
        report(
          'misplaced-field',
          [...path, 'from'],
          'An input artifact has no "from".',
          "Move it to the caller's arguments.",
        );
      }
    }
    for (const [parameter, path] of parameters) {
      if (side === 'outputs') checkOutputParameter(parameter, path, type ?? '', report);
      else checkParameterSource(parameter, path, context);
      if (parameter.enum?.length === 0)
        report('enum', [...path, 'enum'], `The enum of ${quote(parameter.name)} is empty.`);
    }
    for (const [{ globalName }, path] of side === 'outputs' ? [...parameters, ...artifacts] : []) {
      if (!globalName || hasTag(globalName) || VALUE_NAME.test(globalName)) continue;
      report(
        'name-format',
        [...path, 'globalName'],
        `${quote(globalName)} is not a valid globalName.`,
        'Use letters, digits, "_" and "-".',
      );
    }
  }
}
