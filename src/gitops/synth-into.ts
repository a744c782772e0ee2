import { resolve, sep } from 'node:path';
import type { Manifest } from '../../constructs/api/index.js';
import { type CheckOptions, checkManifests, formatFieldPath } from '../../constructs/checks/index.js';
import { InputError } from '../../constructs/text/input-error.js';
import { commitFiles, committedFiles, requireCheckout } from './commit.js';
import { kustomizationFor } from './kustomization.js';
import {
  describe,
  fileNameOf,
  type Files,
  KUSTOMIZATION,
  readFolder,
  refuseToOverwrite,
  resourceFiles,
} from './layout.js';
import { nearestFolder } from './nearest-folder.js';
import { type ChangeReport, compare, paragraphs, tally } from './report.js';
import { readCdk8sConfig, runApp } from './run-app.js';
import { type Edits, withSwap } from './swap.js';

export interface SynthOptions extends CheckOptions {
  readonly cwd: string;
  readonly into: string;
  /** @default - `app` in cdk8s.yaml */
  readonly app?: string;
  /** Compare, and write nothing. @default false */
  readonly check?: boolean;
  /** @default false */
  readonly commit?: boolean;
  /** The commit's subject. @default - a count of the changes */
  readonly message?: string;
}

export interface SynthResult extends ChangeReport {
  /** The id of the commit, if one was made. */
  readonly commit?: string;
}

const LONGEST_MESSAGE = 20_000;

/** Gives the warnings, and throws if there is an error. */
function checked(manifests: readonly Manifest[], options: CheckOptions): string[] {
  const lines = { error: [] as string[], warning: [] as string[] };
  for (const { severity, object, path, message, fix, rule } of checkManifests(manifests, options)) {
    lines[severity].push(`${describe(manifests[object] ?? {})}: ${formatFieldPath(path)}: ${message} ${fix} [${rule}]`);
  }
  if (lines.error.length > 0) throw new Error(`the manifests would not run:\n  ${lines.error.join('\n  ')}`);
  return lines.warning;
}

/** New files first and removals last, so that kustomization.yaml never names a file that is not there. */
function editsFor(before: Files, after: Files): Edits {
  const names = new Set([...after.keys(), ...before.keys()]);
  return new Map(
    [...names].filter((name) => before.get(name) !== after.get(name)).map((name) => [name, after.get(name)]),
  );
}

function commitMessage(report: ChangeReport, subject = `Update manifests: ${tally(report.files)}`): string {
  const text = [subject, ...paragraphs(report)].join('\n\n');
  return text.length > LONGEST_MESSAGE ? `${text.slice(0, text.lastIndexOf('\n', LONGEST_MESSAGE))}\n…` : text;
}

/** Synthesizes aside, checks the result, and only then brings the folder up to date. */
export async function synthInto(options: SynthOptions): Promise<SynthResult> {
  if (options.into === '') throw new InputError('--into is empty. Name a folder, or "." for this one.');
  const dir = resolve(options.cwd, options.into);
  nearestFolder(dir);
  if (options.commit) await requireCheckout(dir);

  const manifests = await runApp({ cwd: options.cwd, command: options.app });
  const warnings = checked(manifests, { argoWorkflows: options.argoWorkflows });
  const resources = resourceFiles(manifests);
  const byFile = new Map(manifests.map((manifest) => [fileNameOf(manifest), manifest]));
  const { app, output } = readCdk8sConfig(options.cwd);
  if (app && (dir + sep).startsWith(output + sep)) {
    warnings.push(`plain "cdk8s synth" deletes ${output} and all that is in it. Use a folder outside it`);
  }

  async function update(write?: (edits: Edits) => void): Promise<SynthResult> {
    const folder = readFolder(dir);
    refuseToOverwrite(dir, folder, resources);
    const { text, unlisted } = kustomizationFor(dir, folder, resources);
    const files = new Map([...resources, [KUSTOMIZATION, text]]);
    // A commit is described against the last one, even if an earlier run has already written the files.
    const report = compare(options.commit ? await committedFiles(dir) : folder.ours, files, byFile);
    report.warnings.push(
      ...unlisted.map(
        (name) => `${name} is not in ${KUSTOMIZATION}, so Argo CD leaves it out, and prunes what it held`,
      ),
      ...warnings,
    );
    write?.(editsFor(folder.ours, files));
    if (!options.commit || report.files.length === 0) return report;
    const names = report.files.map(({ file }) => file);
    return { ...report, commit: await commitFiles(dir, names, commitMessage(report, options.message)) };
  }
  return options.check ? update() : withSwap(dir, update);
}
