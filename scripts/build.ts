// Compiles to lib/, copies the files that the code reads, and bundles what runs in pods and browsers.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { buildCommonJs } from './build-commonjs.js';
import { buildModules } from './build-modules.js';

const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');

const TREES = ['constructs', 'src'];
const STAMP = 'lib/.built';

// `cdk8s synth` builds first. With nothing changed, lib/ stays as it is for whatever runs from it.
const hash = createHash('sha256');
const sources = TREES.flatMap((tree) => readdirSync(tree, { recursive: true }).map((file) => join(tree, `${file}`)));
for (const file of [
  ...sources.toSorted(),
  'scripts/build.ts',
  'scripts/build-commonjs.ts',
  'scripts/build-modules.ts',
  'package.json',
  'tsconfig.json',
]) {
  if (statSync(file).isFile()) hash.update(file).update(readFileSync(file));
}
const stamp = hash.digest('hex');
if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === stamp) process.exit(0);

rmSync('lib', { recursive: true, force: true });
// cdk8s shows only what an app writes to stderr.
if (spawnSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { stdio: [0, 2, 2] }).status !== 0)
  process.exit(1);
chmodSync('lib/src/cli/main.js', 0o755);

for (const tree of TREES) {
  cpSync(tree, join('lib', tree), { recursive: true, filter: (file) => !file.endsWith('.ts') });
}

const programs = readdirSync('src/steps').filter((name) => existsSync(`src/steps/${name}/main.ts`));
await Promise.all(
  programs.map((name) =>
    build({
      entryPoints: [`src/steps/${name}/main.ts`],
      outdir: `lib/steps/${name}`,
      outExtension: { '.js': '.mjs' },
      bundle: true,
      // Chunks keep each ConfigMap small, and a step loads only what it uses.
      splitting: true,
      minify: true,
      lineLimit: 160,
      format: 'esm',
      platform: 'node',
      mainFields: ['module', 'main'],
      target: 'node20',
      banner: { js: 'import{createRequire as __cr}from"node:module";const require=__cr(import.meta.url);' },
    }),
  ),
);

const dashboard = 'src/local/dashboard/client/main.ts';
if (existsSync(dashboard)) {
  await build({ entryPoints: [dashboard], outfile: 'lib/dashboard/main.js', bundle: true, minify: true });
}

await Promise.all([buildModules(), buildCommonJs()]);
writeFileSync(STAMP, stamp);
