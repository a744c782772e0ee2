import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Chart, Duration, Size } from 'cdk8s';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  BundledStep,
  configureGlyphwork,
  currentWorkflow,
  Mount,
  outputParameter,
  ResourceStep,
  ScriptStep,
  Step,
  text,
  z,
} from '../../../constructs/index.js';
import { flow, image, newChart, objectsOf, problemsOf, templateOf } from './support.js';

const step = (props, chart = newChart()) => new Step(chart, 'step', { image, command: ['true'], ...props });

function problemsWith(runnable, args = {}) {
  flow(Chart.of(runnable), (dag) => dag.run(runnable, args));
  return problemsOf(Chart.of(runnable));
}

describe('Step', () => {
  it('renders its settings', () => {
    const template = templateOf(
      step({
        env: { A: 1, LEFT_OUT: undefined, HOME: '/home', KEY: { secret: { name: 'keys' }, key: 'a', optional: true } },
        resources: { cpu: 0.25, memory: Size.mebibytes(2048) },
        retry: { limit: 2, on: 'error', backoff: Duration.seconds(90) },
        timeout: Duration.millis(1500),
        user: 2000,
      }),
    );
    expect(template).toMatchObject({
      activeDeadlineSeconds: 2,
      retryStrategy: { limit: 2, retryPolicy: 'OnError', backoff: { duration: '90s', factor: 2 } },
      container: {
        env: [
          { name: 'HOME', value: '/home' },
          { name: 'A', value: '1' },
          { name: 'KEY', valueFrom: { secretKeyRef: { name: 'keys', key: 'a', optional: true } } },
        ],
        resources: { requests: { cpu: '250m', memory: '2Gi' }, limits: { memory: '2Gi' } },
        securityContext: { runAsUser: 2000, allowPrivilegeEscalation: false },
      },
    });
  });

  it('lists a claim once, however often it is mounted', () => {
    const mounts = { '/a': Mount.claim('cache', { subPath: 'a' }), '/b': Mount.claim('cache', { subPath: 'b' }) };
    const { volumes, container } = templateOf(step({ mounts }));
    expect(volumes).toEqual([{ name: 'a', persistentVolumeClaim: { claimName: 'cache' } }]);
    expect(container.volumeMounts.map(({ name, subPath }) => `${name}:${subPath}`)).toEqual(['a:a', 'a:b']);
  });

  it('has its overrides checked by the rules', () => {
    expect(problemsWith(step({ overrides: { container: { imagePulPolicy: 'Always' } } }))).toEqual([
      expect.stringMatching(/^test\/flow: spec\.templates\[1\]\.container.*imagePullPolicy/),
    ]);
  });

  it.each([
    [{ command: [] }, 'the command is empty'],
    [{ command: ['echo', undefined] }, 'neither text nor a reference'],
    [{ command: 'echo hello' }, 'not a list'],
    [{ command: ['echo hello'] }, 'each word on its own'],
    [{ outputs: { out: z.string() }, command: ({ outputs }) => [`--to=${outputs.out}`] }, 'Write its .path'],
    [{ command: () => [text`v${undefined}`] }, 'is given undefined'],
    [{ image: `${image}\n` }, 'white space'],
    [{ env: { A: null } }, 'the variable A holds null'],
    [{ env: { 'A=': 'b' } }, 'no variable can be named'],
    [{ env: { A: { secret: 'github', key: 'my token' } } }, 'the variable A needs a key'],
    [{ mounts: { '/key': Mount.secret('DEPLOY_KEY') } }, 'the volume "key" needs the name of a Secret'],
    [{ resources: { cpu: -1 } }, 'cpu is -1'],
    [{ retry: -1 }, 'retry limit'],
    [{ timeout: 30 }, 'must be a Duration'],
    [{ timeout: Duration.seconds(0) }, 'above zero'],
    [{ mutex: '' }, 'empty name'],
    [{ user: -1 }, 'from 1'],
    [{ user: 0 }, 'root'],
    [{ workingDir: 'src' }, 'no workspace'],
    [{ mounts: { cache: Mount.emptyDir() } }, 'absolute path'],
    [{ inputs: { count: z.number().optional() } }, 'Give it a .default()'],
    [{ command: ['echo', '{{workflow.name}}'] }, 'Argo would take for a tag'],
    [{ command: ['echo', '{{=1+1}}'] }, 'Argo would take for a tag'],
    [{ env: { A: 'open {{' } }, 'the variable A holds "{{"'],
    [{ command: [text`{${currentWorkflow.name}}`] }, 'right before a reference'],
    [{ command: ['a\0b'] }, 'NUL'],
  ])('refuses settings that cannot work (%#)', (props, message) => {
    expect(problemsWith(step(props))).toEqual([expect.stringContaining(message)]);
  });
});

describe('literal text', () => {
  it('is escaped for Kubernetes, also where a reference follows', () => {
    const command = ['$(HOME)', '$$', '$HOME', '{{.Id}}', text`$${currentWorkflow.name}`];
    const expected = ['$$(HOME)', '$$$', '$HOME', '{{.Id}}', '$${{workflow.name}}'];
    expect(templateOf(step({ command })).container.command).toEqual(expected);
  });

  it('drops the byte-order mark and carriage returns of a script from Windows', () => {
    const script = new ScriptStep(newChart(), 'script', { image, source: '\uFEFFcd src\r\nmake\r\n' });
    expect(templateOf(script).script.source).toBe('cd src\nmake\n');
  });

  it.each([
    [{ interpreter: ['python3'], source: '\n  # Greets.\n  print(1)\n' }, 'indented'],
    [{ source: text`echo ${currentWorkflow.name}` }, 'through `env`'],
  ])('refuses a script that cannot run (%#)', (props, message) => {
    const script = new ScriptStep(newChart(), 'script', { image, ...props });
    expect(problemsWith(script)).toEqual([expect.stringContaining(message)]);
  });

  it('leaves an ordinary script as it is', () => {
    const source = 'echo "$(date +%F) $(pwd) $1"\n';
    expect(templateOf(new ScriptStep(newChart(), 'script', { image, source })).script.source).toBe(source);
  });

  it.each([
    ['{{.Id}}', 'Argo would expand'],
    ['$(HOME)', 'Kubernetes would expand'],
    ['a$$b', 'Kubernetes would expand'],
    ['\x1b[31m', 'U+001B'],
    ['🏴\u{e0067}', 'U+E0067'],
  ])('%j is refused as an argument and as a default', (value, message) => {
    const expected = [expect.stringContaining(message)];
    expect(problemsWith(step({ inputs: { value: z.string() } }), { value })).toEqual(expected);
    expect(problemsWith(step({ inputs: { value: z.string().default(value) } })).slice(0, 1)).toEqual(expected);
  });
});

describe('ResourceStep', () => {
  const rulesFor = (props) => {
    const chart = newChart();
    templateOf(new ResourceStep(chart, 'act', props));
    const roles = objectsOf(chart, 'Role').filter(({ metadata }) => metadata.name !== 'test-executor');
    return roles.flatMap(({ metadata, rules }) =>
      rules
        .filter(({ resources }) => resources[0] !== 'workflowtaskresults')
        .map((rule) => [metadata.namespace, rule.verbs, rule.resources, rule.apiGroups, rule.resourceNames].join(' ')),
    );
  };
  const manifest = (metadata) => ({ apiVersion: 'networking.k8s.io/v1', kind: 'NetworkPolicy', metadata });

  it('is granted what its action takes, on the one object where Kubernetes allows that', () => {
    expect(rulesFor({ action: 'delete', manifest: manifest({ name: 'a', namespace: 'prod' }) })).toEqual([
      'prod delete networkpolicies networking.k8s.io a',
    ]);
    expect(
      rulesFor({ action: 'create', manifest: manifest({ generateName: 'a-' }), successCondition: 'status.ok' }),
    ).toEqual(['ci create,get networkpolicies networking.k8s.io ']);
  });

  it.each([
    [{ action: 'update', manifest: manifest({ name: 'a' }) }, 'no action "update"'],
    [{ action: 'apply', manifest: manifest({ generateName: 'a-' }) }, 'no metadata.name'],
    [{ action: 'get', manifest: manifest({ name: 'a', namespace: currentWorkflow.name }) }, 'cannot be references'],
  ])('refuses what kubectl or RBAC cannot do (%#)', (props, message) => {
    expect(problemsWith(new ResourceStep(newChart(), 'act', props))).toEqual([expect.stringContaining(message)]);
  });

  it('keeps the type of each value', () => {
    const { resource } = templateOf(
      new ResourceStep(newChart(), 'scale', {
        action: 'patch',
        inputs: { replicas: z.number().default(1), tag: z.string().default('1') },
        outputs: { uid: outputParameter(z.string(), { jsonPath: '{.metadata.uid}' }) },
        manifest: ({ inputs }) => ({ ...manifest({ name: 'a' }), spec: inputs }),
      }),
    );
    expect(resource.manifest).toContain('replicas: {{=toJson(fromJSON(inputs.parameters.replicas))}}\n');
    expect(resource.manifest).toContain('tag: {{=toJson(inputs.parameters.tag)}}\n');
  });
});

describe('BundledStep', () => {
  function bundle(files) {
    const directory = mkdtempSync(join(tmpdir(), 'glyphwork-bundle-'));
    onTestFinished(() => rmSync(directory, { recursive: true }));
    for (const [name, code] of Object.entries(files)) writeFileSync(join(directory, name), code);
    return directory;
  }
  function configMapsOf(files) {
    const [chart, directory] = [newChart(), bundle(files)];
    const steps = ['one', 'two'].map((id) => new BundledStep(chart, id, { program: 'own', step: id, directory }));
    flow(chart, (dag) => steps.map((each) => dag.run(each)));
    return objectsOf(chart, 'ConfigMap');
  }

  it('ships its code once, in small immutable ConfigMaps that are named by content', () => {
    const files = { 'a.mjs': 'a'.repeat(120_000), 'b.mjs': 'b'.repeat(120_000), 'main.mjs': '// one' };
    const [before, after] = [configMapsOf(files), configMapsOf({ ...files, 'main.mjs': '// two' })];
    expect(before.map(({ data }) => Object.keys(data))).toEqual([['a.mjs', 'main.mjs'], ['b.mjs']]);
    expect(before[0]).toMatchObject({
      immutable: true,
      metadata: { annotations: { 'argocd.argoproj.io/sync-options': 'Prune=false' } },
    });
    expect(before.map(({ metadata }, at) => metadata.name === after[at].metadata.name)).toEqual([false, true]);
  });

  it("runs on the user's image instead, with no ConfigMap", () => {
    const chart = newChart();
    const seal = new BundledStep(chart, 'seal', { program: 'ledger', step: 'seal' });
    configureGlyphwork(chart.node.root, { stepImage: 'registry.example/steps:1' });
    const { container, metadata } = templateOf(seal);
    expect(container.image).toBe('registry.example/steps:1');
    expect(container.command).toEqual(['node', '/opt/glyphwork/steps/ledger/main.mjs', 'seal']);
    expect(metadata.annotations).toEqual({ 'glyphwork.dev/step': 'ledger/seal' });
    expect(objectsOf(chart, 'ConfigMap')).toEqual([]);
  });

  it('refuses a program that is not there', () => {
    const missing = new BundledStep(newChart(), 'x', { program: 'own', step: 'x', directory: bundle({}) });
    expect(problemsWith(missing)).toEqual([expect.stringContaining('there is no main.mjs')]);
  });
});
