import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toYaml } from '../../../constructs/core/yaml.js';
import { tempDir } from '../../support/cli.js';

export const configMap = (name: string, value = 'one'): object => ({
  apiVersion: 'v1',
  kind: 'ConfigMap',
  metadata: { name, namespace: 'argo' },
  data: { value },
});

/** A project whose app writes the given manifests, beside a folder to synthesize into. */
export function project(...manifests: object[]): { cwd: string; dir: string; emit: (...manifests: object[]) => void } {
  const cwd = tempDir();
  const emit = (...next: object[]): void => writeFileSync(join(cwd, 'app.k8s.yaml'), toYaml(...next));
  writeFileSync(join(cwd, 'cdk8s.yaml'), 'app: cp app.k8s.yaml "$CDK8S_OUTDIR"\n');
  emit(...manifests);
  return { cwd, dir: join(cwd, 'gitops'), emit };
}

/** Every path below a folder, with the text of each file. */
export function snapshot(dir: string): Record<string, string> {
  const paths = readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter((path) => !/^\.git(\/|$)/.test(path));
  const read = (path: string): string => (statSync(path).isFile() ? readFileSync(path, 'utf8') : '<folder>');
  return Object.fromEntries(paths.sort().map((path) => [path, read(join(dir, path))]));
}

/** Makes `dir` a checkout, and gives a function that runs git in it. */
export function checkout(dir: string): (...args: string[]) => string {
  mkdirSync(dir, { recursive: true });
  const git = (...args: string[]): string => execFileSync('git', args, { cwd: dir, encoding: 'utf8' }).trimEnd();
  git('init', '--quiet', '--initial-branch=main');
  git('config', 'user.name', 'Test');
  git('config', 'user.email', 'test@example.com');
  git('config', 'commit.gpgsign', 'false');
  git('config', 'core.hooksPath', '.git/hooks');
  return git;
}
