import { RULES } from '../../constructs/checks/catalog/index.js';
import {
  checkManifests,
  type CheckOptions,
  type Finding,
  formatFieldPath,
  type Severity,
} from '../../constructs/checks/index.js';
import { quote } from '../../constructs/checks/values.js';
import type { LoadedManifest } from '../manifests/index.js';

/** A finding as `--json` prints it. */
export interface LocatedFinding {
  readonly rule: string;
  readonly severity: Severity;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** Such as `Sensor/hub`. */
  readonly object: string;
  readonly path: string;
  readonly message: string;
  readonly fix: string;
}

function duplicateKeys({ duplicates }: LoadedManifest, object: number): Finding[] {
  const { severity, fix } = RULES['duplicate-key'];
  return duplicates.map((path) => {
    const message = `${quote(path.at(-1))} is written twice, and the first value is lost.`;
    return { rule: 'duplicate-key', severity, object, path, message, fix };
  });
}

function nameOf({ manifest: { kind, metadata } }: LoadedManifest): string {
  const [what, name] = [kind, metadata?.name ?? metadata?.generateName].map((part) =>
    typeof part === 'string' ? part : '?',
  );
  return `${what}/${name}`;
}

/** Checks loaded manifests, and gives the findings in the order of the files and their lines. */
export function checkLoaded(loaded: readonly LoadedManifest[], options?: CheckOptions): LocatedFinding[] {
  const findings = [
    ...loaded.flatMap(duplicateKeys),
    ...checkManifests(
      loaded.map(({ manifest }) => manifest),
      options,
    ),
  ];
  return findings
    .flatMap(({ rule, severity, object: index, path, message, fix }) => {
      const source = loaded[index];
      if (!source) return [];
      const place = { file: source.file, ...source.locate(path), object: nameOf(source), path: formatFieldPath(path) };
      return { index, finding: { rule, severity, ...place, message, fix } };
    })
    .sort((a, b) => a.index - b.index || a.finding.line - b.finding.line || a.finding.column - b.finding.column)
    .map(({ finding }) => finding);
}
