// A new project has to get the glyphwork that made it, which need not have come from a registry.
import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve, sep } from 'node:path';
import { readText } from '../../constructs/text/decode.js';
import { packagePath } from '../../constructs/text/package-path.js';

export type Dependencies = Record<string, string>;

export interface PackageJson {
  readonly version?: string;
  readonly scripts?: Record<string, string>;
  readonly dependencies?: Dependencies;
  readonly devDependencies?: Dependencies;
  readonly peerDependencies?: Dependencies;
}

export const ownPackage = (): PackageJson => JSON.parse(readText(packagePath('package.json')));

/** How the project that holds `installed` in its node_modules asked for it, as a project in `dir` has to write it. */
export function installedSpec(dir: string, installed = realpathSync(packagePath('.'))): string | undefined {
  const [host = '', inside] = installed.split(`${sep}node_modules${sep}`);
  if (inside === undefined || !existsSync(join(host, 'package.json'))) return undefined;
  const { dependencies, devDependencies } = JSON.parse(readText(join(host, 'package.json'))) as PackageJson;
  const spec = dependencies?.glyphwork ?? devDependencies?.glyphwork;
  if (!spec?.startsWith('file:')) return spec;
  const file = resolve(host, spec.slice('file:'.length));
  // A folder would be linked, and would then bring a second copy of cdk8s.
  return /\.(tgz|tar\.gz)$/.test(file) && existsSync(file)
    ? `file:${relative(dir, file).replaceAll(sep, '/')}`
    : undefined;
}

/** This package as a tarball, for when it runs from a checkout or a global install. */
export function packSelf(): Buffer {
  const copy = mkdtempSync(join(tmpdir(), 'glyphwork-pack-'));
  try {
    for (const path of ['lib', 'LICENSE']) cpSync(packagePath(path), join(copy, path), { recursive: true });
    // Its scripts would build from sources, which are not here.
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...ownPackage(), scripts: undefined }, null, 2));
    execSync('npm pack --silent --offline', { cwd: copy, stdio: ['ignore', 'ignore', 'inherit'] });
    return readFileSync(join(copy, `glyphwork-${ownPackage().version}.tgz`));
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
