// What cdk8s's own TypeScript template needs. Node can require() the ES modules, but Jest cannot.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build, type Plugin } from 'esbuild';

export const ENTRY_POINTS = { index: './constructs/index.js', testing: './src/testing/index.js' };
/** The dependencies that have no CommonJS of their own. */
const INLINED = /^(p-limit|yocto-queue)$/;

const plugin: Plugin = {
  name: 'commonjs',
  setup(builder) {
    builder.onResolve({ filter: /^[^./]/ }, ({ path }) => (INLINED.test(path) ? undefined : { external: true }));
  },
};

/** Each module still finds its files beside its place in lib/. */
export const moduleUrls: Plugin = {
  name: 'module-urls',
  setup(builder) {
    builder.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const place = JSON.stringify(relative('lib', path).replaceAll('\\', '/'));
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', `__moduleUrl(${place})`) };
    });
  },
};

/** One bundle behind both entry points, so that they share their state. Each is loaded when it is first required. */
async function bundle(): Promise<void> {
  const entries = Object.entries(ENTRY_POINTS);
  await build({
    stdin: {
      contents: entries.map(([name, file]) => `exports.${name} = () => require('${file}');`).join('\n'),
      resolveDir: 'lib',
    },
    outfile: 'lib/commonjs.cjs',
    bundle: true,
    format: 'cjs',
    platform: 'node',
    keepNames: true,
    supported: { 'dynamic-import': false },
    banner: {
      js: `'use strict';\nconst __moduleUrl = (path) => new URL(path, require('node:url').pathToFileURL(__filename)).href;`,
    },
    plugins: [plugin, moduleUrls],
  });
  for (const [name] of entries)
    writeFileSync(`lib/${name}.cjs`, `module.exports = require('./commonjs.cjs').${name}();\n`);
}

/**
 * Types for TypeScript's old module resolution, which reads `types` and not `exports`. It would take zod's CommonJS
 * types, and those do not compile without esModuleInterop.
 */
function oldResolutionTypes(): void {
  const files = readdirSync('lib', { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.d.ts'));
  for (const file of files) {
    const copy = join('lib/node10', file);
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(
      copy,
      readFileSync(join('lib', file), 'utf8').replace(/(?<=from |import\()(['"])(zod[\w/]*)\1/g, "'$2/index.js'"),
    );
  }
}

export async function buildCommonJs(): Promise<void> {
  await bundle();
  oldResolutionTypes();
}
