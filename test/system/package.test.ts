// Installs the package as users do, outside the checkout. The one test that needs the npm registry, or npm's cache.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../constructs/text/package-path.js';
import { loadManifests } from '../../src/manifests/index.js';
import { checkout } from '../src/gitops/project.js';

const TIMEOUT = { timeout: 600_000 };
const root = mkdtempSync(join(tmpdir(), 'glyphwork-package-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));

// `npm run` points npm and the PATH at this checkout.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(config_local_prefix|package_|lifecycle_)|VITEST|NODE_ENV|INIT_CWD)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((dir) => !dir.endsWith('node_modules/.bin'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
  NO_COLOR: '1',
};

/** Runs a shell command, and gives all that it printed. */
const sh = (cwd, command) =>
  new Promise((resolve, reject) =>
    execFile('sh', ['-ec', command], { cwd, env, maxBuffer: 1 << 26 }, (error, stdout, stderr) =>
      error ? reject(new Error(`${command}\n${stdout}${stderr}`)) : resolve(stdout + stderr),
    ),
  );

function folder(name) {
  mkdirSync(join(root, name));
  return join(root, name);
}
const json = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
const kindsIn = (...path) => loadManifests([join(...path)]).map(({ manifest }) => manifest.kind);

/** Starts `dev`, runs the curl that it prints, and gives the run that follows. */
async function devRun(cwd) {
  const dev = spawn('node_modules/.bin/glyphwork', ['dev', '--port', '0', '--json'], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(dev, 'exit');
  try {
    for await (const line of createInterface(dev.stdout)) {
      const message = JSON.parse(line);
      if (message.type === 'ready') await sh(cwd, message.curl);
      if (message.type === 'run') return message.run;
    }
    throw new Error('dev ended before a run did.');
  } finally {
    dev.kill('SIGINT');
    await exited;
  }
}

describe.concurrent('the package', () => {
  test('from npm pack: init gives a project whose synth, test and dev work', TIMEOUT, async () => {
    const host = folder('host');
    await sh(packagePath('.'), `npm pack --ignore-scripts --pack-destination '${host}'`);
    const tarball = `glyphwork-${json(packagePath('package.json')).version}.tgz`;
    await sh(host, `npm init --yes; npm install ./${tarball}; npx glyphwork init ../esm`);
    expect(existsSync(join(host, 'node_modules/glyphwork/LICENSE'))).toBe(true);

    const dir = join(root, 'esm');
    expect(json(dir, 'package.json')).toMatchObject({
      type: 'module',
      dependencies: { glyphwork: `file:../host/${tarball}` },
    });
    await sh(dir, 'npm install');
    expect(await sh(dir, 'npm run synth')).not.toMatch(/warning/i);
    expect(kindsIn(dir, 'dist')).toEqual(expect.arrayContaining(['EventBus', 'Sensor', 'WorkflowTemplate']));
    expect(await sh(dir, 'npm test')).toMatch(/Tests +3 passed/);
    expect(await devRun(dir)).toMatchObject({ phase: 'Succeeded' });
    expect(await sh(dir, 'npx glyphwork synth --into ../gitops')).toContain('acme/ledger may now run');
  });

  test("from a git URL: cdk8s's CommonJS template compiles, tests and synthesizes", TIMEOUT, async () => {
    // The files as they are now, committed or not.
    const origin = folder('origin');
    const files = await sh(packagePath('.'), 'git ls-files -z --cached --others --exclude-standard');
    for (const file of files.split('\0').filter((each) => each && existsSync(packagePath(each)))) {
      cpSync(packagePath(file), join(origin, file));
    }
    const git = checkout(origin);
    git('add', '--all');
    git('commit', '--quiet', '--message', 'All');
    const url = `git+${pathToFileURL(origin)}`;

    // `cdk8s init` would also download Kubernetes' schema, so its template is filled in here.
    const dir = folder('commonjs');
    cpSync(packagePath('node_modules/cdk8s-cli/templates/typescript-app'), dir, { recursive: true });
    const versionOf = (name) => json(packagePath(`node_modules/${name}/package.json`)).version;
    const values = {
      $base: 'app',
      cdk8s_core_version: versionOf('cdk8s'),
      cdk8s_plus_version: versionOf('cdk8s-plus-33'),
      constructs_version: versionOf('constructs'),
      cdk8s_cli_spec: versionOf('cdk8s-cli'),
    };
    const manifest = readFileSync(join(dir, 'package.json'), 'utf8');
    writeFileSync(
      join(dir, 'package.json'),
      manifest.replace(/\{\{ (\S+) \}\}/g, (_, name) => values[name]),
    );
    cpSync(packagePath('test/system/fixtures/commonjs-main.ts'), join(dir, 'main.ts'));

    await sh(dir, `npm install '${url}'; npm run compile`);
    // Only now: an app that imports zod itself has to turn on esModuleInterop for tsc.
    cpSync(packagePath('test/system/fixtures/commonjs-kit.ts'), join(dir, 'kit.test.ts'));
    expect(await sh(dir, 'npm test -- --updateSnapshot --runInBand')).toMatch(/Tests: +2 passed/);
    rmSync(join(dir, 'dist'), { recursive: true });
    await sh(dir, 'npm run synth -- --check-upgrade=false');
    expect(kindsIn(dir, 'dist')).toEqual(expect.arrayContaining(['Sensor', 'WorkflowTemplate', 'ServiceAccount']));
    expect(await sh(dir, 'cat dist/*')).toContain('name: from-plus');

    await sh(dir, 'npx glyphwork init ../from-git');
    expect(json(root, 'from-git/package.json').dependencies.glyphwork).toBe(url);
  });
});
