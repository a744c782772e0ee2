// The entry points as a few files. Node spends more time finding and linking hundreds of modules than a small app
// spends on its synth.
import { build } from 'esbuild';
import { ENTRY_POINTS, moduleUrls } from './build-commonjs.js';

export async function buildModules(): Promise<void> {
  await build({
    entryPoints: Object.entries(ENTRY_POINTS).map(([name, file]) => ({ in: `lib/${file}`, out: name })),
    outdir: 'lib',
    bundle: true,
    // What both entry points use is one chunk, so that they share their state.
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    banner: { js: 'const __moduleUrl = (path) => new URL(path, import.meta.url).href;' },
    plugins: [moduleUrls],
  });
}
