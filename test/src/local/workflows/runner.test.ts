import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { runWorkflow } from '../../../../src/local/workflows/index.js';
import { Locks } from '../../../../src/local/workflows/locks.js';
import { Run } from '../../../../src/local/workflows/run.js';
import { tempDir } from '../../../support/cli.js';
import { isAlive } from '../../../support/dev.js';

const sh = (script, container = {}) => ({ container: { image: 'x', command: ['sh', '-c', script], ...container } });
const named = (templates) => Object.entries(templates).map(([name, template]) => ({ name, ...template }));
const workflow = (templates, spec = {}) => ({
  metadata: { name: 'w' },
  spec: { entrypoint: 'main', templates: named(templates), ...spec },
});
const dag = (...tasks) => ({ dag: { tasks } });
const output = (name, path = `/out/${name}`) => ({ outputs: { parameters: [{ name, valueFrom: { path } }] } });
const phases = ({ nodes }) => Object.fromEntries(nodes.slice(1).map(({ path, phase }) => [path, phase]));
const run = (templates, { spec, ...options } = {}) =>
  runWorkflow(workflow(templates, spec), { manifests: [], runCommands: true, ...options });
const start = (templates, spec, host = {}) => {
  const dir = tempDir();
  const shared = { locks: new Locks(), maxProcesses: 8, claimsDir: dir, ...host };
  return new Run(workflow(templates, spec), shared, { manifests: [], runCommands: true, dir });
};

describe('a step', () => {
  it('gets none of the environment around it, and no endpoint from the manifest', async () => {
    vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'mine');
    const env = [
      { name: 'REKOR_URL', value: 'https://rekor.example' },
      { name: 'GITHUB_API_URL', value: 'https://api.example' },
      { name: 'COPY', value: '$(REKOR_URL)|$(IPFS_API_URL)|$$(KEPT)|$(UNSET)' },
    ];
    const { nodes } = await run({ main: sh('env', { env }) }, { env: { IPFS_API_URL: 'named' } });
    vi.unstubAllEnvs();

    expect(nodes[0].log).not.toMatch(/mine|\.example/);
    expect(nodes[0].log).toContain('COPY=|named|$(KEPT)|$(UNSET)\n');
    expect(nodes[0].log).not.toContain(`HOME=${process.env.HOME}\n`);
  });

  it('finds its mounts, and gives paths back as the container would see them', async () => {
    const volumes = [
      { name: 'keys', secret: { secretName: 's', items: [{ key: 'k', path: 'deep/file' }] } },
      { name: 'scratch', emptyDir: {} },
    ];
    const volumeMounts = [
      { name: 'scratch', mountPath: '/data' },
      { name: 'keys', mountPath: '/data/keys' },
    ];
    const script = 'echo "$(cat /data/keys/deep/file) /data/x /database http://host/data/y" > /out/seen';
    const { outputs, nodes } = await run(
      { main: { ...sh(script, { volumeMounts }), ...output('seen'), volumes } },
      { secrets: { s: { k: 'value', other: 'no' } } },
    );

    expect(outputs).toEqual({ seen: 'value /data/x /database http://host/data/y' });
    expect(nodes[0].secrets).toEqual(['s']);
  });

  it('passes artifacts on, as files and as folders', async () => {
    const from = (name) => ({ name, from: `{{tasks.make.outputs.artifacts.${name}}}` });
    const places = (root) => ['file', 'folder'].map((name) => ({ name, path: `${root}/${name}` }));
    const { nodes } = await run({
      main: dag(
        { name: 'make', template: 'make' },
        { name: 'use', template: 'use', depends: 'make', arguments: { artifacts: [from('file'), from('folder')] } },
      ),
      make: { ...sh('echo a > /o/file; mkdir /o/folder; echo b > /o/folder/b'), outputs: { artifacts: places('/o') } },
      use: { ...sh('cat /i/file /i/folder/b'), inputs: { artifacts: places('/i') } },
    });

    expect(nodes[2]).toMatchObject({ phase: 'Succeeded', log: 'a\nb\n' });
  });

  it('keeps only the end of a long log', async () => {
    const { nodes } = await run({ main: sh('yes line | head -n 200000; echo end') });

    expect(nodes[0].log).toMatch(/^\[earlier output dropped\]\n[^]*end\n$/);
    expect(nodes[0].log.length).toBeLessThan(140_000);
  });

  it('takes what it started in the background with it', async () => {
    const { outputs } = await run({ main: { ...sh('sleep 600 & echo $! > /out/pid'), ...output('pid') } });

    await expect.poll(() => isAlive(Number(outputs.pid)), { timeout: 60_000 }).toBe(false);
  });

  it.each([
    ['an output that it did not write', { ...sh('true'), ...output('x') }, 'did not write output "x"'],
    ['a program that is not there', { container: { command: ['no-such-program'] } }, '"no-such-program" cannot start'],
    ['no command', { container: { image: 'x' } }, 'has no command'],
    ['a missing input', { ...sh('true'), inputs: { parameters: [{ name: 'p' }] } }, '"p" has no value'],
    [
      'a missing Secret',
      sh('true', { env: [{ name: 'A', valueFrom: { secretKeyRef: { name: 's', key: 'k' } } }] }),
      'Secret "s"',
    ],
    ['an unknown volume', sh('true', { volumeMounts: [{ name: 'v', mountPath: '/v' }] }), 'no volume "v"'],
    [
      'a subPath that leads out',
      {
        ...sh('true', { volumeMounts: [{ name: 'v', mountPath: '/v', subPath: '../..' }] }),
        volumes: [{ name: 'v', emptyDir: {} }],
      },
      'leads out of its folder',
    ],
  ])('ends in Error for %s', async (_, main, message) => {
    expect(await run({ main })).toMatchObject({ phase: 'Error', message: expect.stringContaining(message) });
  });
});

describe('what is shown and not run', () => {
  const touch = (file) => sh(`touch ${file}`);

  it("is a user's own command, without the flag", async () => {
    const file = join(tempDir(), 'ran');
    const { nodes } = await run({ main: touch(file) }, { runCommands: false });

    expect(nodes[0]).toMatchObject({
      phase: 'Skipped',
      shown: expect.stringContaining('--run-commands'),
      log: `$ sh -c 'touch ${file}'`,
    });
    expect(existsSync(file)).toBe(false);
  });

  it('is a step whose account has rights, and a promotion, even with the flag', async () => {
    const file = join(tempDir(), 'ran');
    const grant = (name, resources) => [
      { kind: 'Role', metadata: { name }, rules: [{ resources }] },
      { kind: 'RoleBinding', roleRef: { kind: 'Role', name }, subjects: [{ kind: 'ServiceAccount', name }] },
    ];
    const result = await run(
      {
        main: dag(...['deploy', 'promote', 'plain'].map((name) => ({ name, template: name }))),
        deploy: { ...touch(file), serviceAccountName: 'deployer' },
        promote: { ...touch(file), metadata: { annotations: { 'glyphwork.dev/step': 'promote/run' } } },
        plain: { ...sh('true'), serviceAccountName: 'executor' },
      },
      { manifests: [...grant('deployer', ['deployments']), ...grant('executor', ['workflowtaskresults'])] },
    );

    expect(phases(result)).toEqual({ deploy: 'Skipped', promote: 'Skipped', plain: 'Succeeded' });
    expect(result.nodes[1].shown).toContain('deployments');
    expect(existsSync(file)).toBe(false);
  });
});

describe('what the runner cannot do', () => {
  const when = (text) => dag({ name: 'a', template: 'ok', when: text });
  it.each([
    ['"sidecars", "daemon"', { ...sh('true'), sidecars: [{}], daemon: true }, {}],
    ['"steps"', { steps: [] }, {}],
    ['"http"', { http: { url: 'http://127.0.0.1:1' } }, {}],
    ['"podSpecPatch"', { ...sh('true'), podSpecPatch: '{"containers":[{"name":"main","args":["x"]}]}' }, {}],
    [
      '"hostPath" volumes',
      { ...sh('true', { volumeMounts: [{ name: 'v', mountPath: '/v' }] }), volumes: [{ name: 'v', hostPath: {} }] },
      {},
    ],
    ['"git" artifacts', { ...sh('true'), inputs: { artifacts: [{ name: 'a', path: '/a', git: {} }] } }, {}],
    ['the function "sprig.trim"', when("{{=sprig.trim(' ') == ''}}"), {}],
    ['"a.hooks.running"', dag({ name: 'a', template: 'ok', hooks: { running: {} } }), {}],
    ['"spec.suspend"', sh('true'), { suspend: true }],
  ])('is named: %s', async (name, main, spec) => {
    const { phase, message } = await run({ main, ok: sh('true') }, { spec });

    expect(message).toContain(`does not support ${name}.`);
    expect(phase).toBe('Error');
  });

  it.each([
    [
      'cycle: a → b → a',
      [
        { name: 'a', depends: 'b' },
        { name: 'b', depends: 'a' },
      ],
    ],
    ['no task "biuld". Did you mean "build"?', [{ name: 'build' }, { name: 'b', depends: 'biuld' }]],
    ['no template "ko". Did you mean "ok"?', [{ name: 'a', template: 'ko' }]],
    ['nested more than 100 deep', [{ name: 'a', template: 'main' }]],
    ['not a JSON list', [{ name: 'a', withParam: 'a,b' }]],
    [
      '"tasks.a.status" has no value',
      [{ name: 'a' }, { name: 'b', arguments: { parameters: [{ name: 'p', value: 'x-{{tasks.a.status}}' }] } }],
    ],
  ])('ends a broken DAG at once: %s', async (message, tasks) => {
    const result = await run({ main: dag(...tasks.map((task) => ({ template: 'ok', ...task }))), ok: sh('true') });

    expect(result).toMatchObject({ phase: 'Error', message: expect.stringContaining(message) });
  });
});

describe('fakes', () => {
  const templates = {
    main: dag(
      { name: 'build', template: 'step' },
      { name: 'ship', template: 'step', depends: 'build', when: '{{tasks.build.outputs.parameters.tag}} == v1' },
    ),
    step: { ...sh('exit 9'), ...output('tag') },
  };

  it('stand in by task before template, and feed later tasks', async () => {
    const fake = { build: { outputs: { tag: 'v1' } }, step: () => ({ exitCode: 4, log: 'no' }) };
    const result = await run(templates, { fake, runCommands: false });

    expect(phases(result)).toEqual({ build: 'Succeeded', ship: 'Failed' });
    expect(result.message).toBe('ship: exit code 4');
  });

  it("must give the step's own outputs", async () => {
    expect((await run(templates, { fake: { '*': {} } })).message).toContain('must give the output "tag"');
    expect((await run(templates, { fake: { '*': { outputs: { tga: '' } } } })).message).toContain(
      'Did you mean "tag"?',
    );
  });
});

describe('a run', () => {
  const forever = { main: sh('echo up; sleep 600'), bye: sh('echo {{workflow.status}}') };
  const isUp = (started) => expect.poll(() => started.nodes[0].log, { timeout: 60_000 }).toBe('up\n');

  it('that is stopped still runs its exit handler', async () => {
    const started = start(forever, { onExit: 'bye' });
    await isUp(started);
    started.stop();

    expect(await started.finished).toMatchObject({
      phase: 'Failed',
      message: 'stopped',
      nodes: [{}, { log: 'Failed\n' }],
    });
  });

  it('that is terminated does not, and kills a step that ignores the signal', async () => {
    const started = start({ ...forever, main: sh('trap "" TERM; echo up; sleep 600') }, { onExit: 'bye' });
    await isUp(started);
    started.terminate();

    expect((await started.finished).nodes).toMatchObject([{ phase: 'Failed', exitCode: 137 }]);
  });

  it('fails at its deadline, and then runs its exit handler', async () => {
    const { phase, nodes } = await run(forever, { spec: { onExit: 'bye', activeDeadlineSeconds: 1 } });

    expect([phase, nodes[1].log]).toEqual(['Failed', 'Failed\n']);
  });

  it('fails if its exit handler does', async () => {
    const result = await run({ main: sh('true'), bye: sh('exit 2') }, { spec: { onExit: 'bye' } });

    expect(result).toMatchObject({ phase: 'Failed', message: 'exit code 2' });
  });

  it('stops retrying at the limit', async () => {
    const { nodes } = await run({ main: { ...sh('echo try {{retries}}; exit 1'), retryStrategy: { limit: 2 } } });

    expect(nodes[0]).toMatchObject({ phase: 'Failed', attempts: 3 });
    expect(nodes[0].log.match(/^try \d/gm)).toEqual(['try 0', 'try 1', 'try 2']);
  });

  it.each([
    ['the machine', {}, {}, { maxProcesses: 1 }],
    ['the Workflow', {}, { parallelism: 1 }, {}],
    ['the DAG', { parallelism: 1 }, {}, {}],
  ])('keeps to the parallelism of %s', async (_, template, spec, host) => {
    const file = join(tempDir(), 'order');
    const main = { ...dag({ name: 'each', template: 'step', withSequence: { count: 4 } }), ...template };
    await start({ main, step: sh(`echo in >> ${file}; sleep 0.05; echo out >> ${file}`) }, spec, host).finished;

    expect(readFileSync(file, 'utf8')).toBe('in\nout\n'.repeat(4));
  });
});
