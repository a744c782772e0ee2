import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ApiObject, App, Chart, JsonPatch, Lazy, Testing, YamlOutputType } from 'cdk8s';
import { Construct } from 'constructs';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseAllDocuments } from 'yaml';
import {
  ArgoObject,
  beforeSynth,
  configureGlyphwork,
  PlainObject,
  reportProblem,
  reportWarning,
  synthManifests,
} from '../../../constructs/index.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'glyphwork-synth-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => statSync(join(folder, file)).isFile())
    .toSorted()
    .map((file) => [file, parseAllDocuments(readFileSync(join(folder, file), 'utf8')).map((each) => each.toJS())]);

const configMap = (scope, id, data = {}, props = {}) =>
  new PlainObject(scope, id, { apiVersion: 'v1', kind: 'ConfigMap', body: { data }, ...props });

class Template extends ArgoObject {
  constructor(scope, id, props) {
    super(scope, id, { kind: 'WorkflowTemplate' }, props);
  }

  renderSpec() {
    return { entrypoint: 'b', templates: ['b', 'a'].map((name) => ({ name, suspend: {} })) };
  }
}

describe('app.synth()', () => {
  function build(app, dependent) {
    const add = (scope, id) => new ApiObject(scope, id, { apiVersion: 'v1', kind: 'ConfigMap', data: { id } });
    const [first, second] = [new Chart(app, 'first'), new Chart(app, 'second')];
    const group = new Construct(first, 'group');
    const [, b, c] = [add(group, 'a'), add(first, 'b'), add(second, 'c')];
    const last = add(second, 'last');
    first.node.addValidation({ validate: () => (first.node.tryFindChild('late') ?? add(first, 'late'), []) });
    if (dependent) {
      b.addDependency(last);
      add(new Chart(second, 'nested'), 'd');
      group.node.addDependency(b, c);
    }
    return app;
  }
  const types = Object.values(YamlOutputType).filter((type) => typeof type === 'number');

  it.each(types.flatMap((type) => [false, true].map((dependent) => [YamlOutputType[type], dependent, type])))(
    'writes the files and order that cdk8s does: %s, dependencies %s',
    (_, dependent, yamlOutputType) => {
      const [theirs, ours] = [false, true].map((hooked) => {
        const props = {
          outdir: newFolder(),
          yamlOutputType,
          outputFileExtension: '.yml',
          recordConstructMetadata: true,
        };
        const app = build(new App(props), dependent);
        if (hooked) beforeSynth(app, () => {});
        app.synth();
        return filesIn(app.outdir);
      });
      expect(ours).toEqual(theirs);
    },
  );

  it('uses our writer in CDK8S_OUTDIR and in synthYaml, also under a subclass', () => {
    vi.stubEnv('CDK8S_OUTDIR', newFolder());
    const before = vi.fn();
    const app = new (class extends App {
      synth() {
        before();
        super.synth();
      }
    })();
    configMap(new Chart(app, 'chart'), 'settings', { mode: '0o17' });
    app.synth();
    expect(before).toHaveBeenCalledOnce();
    expect(app.synthYaml()).toContain('mode: "0o17"');
    expect(readFileSync(join(process.env.CDK8S_OUTDIR, 'chart.k8s.yaml'), 'utf8')).toBe(app.synthYaml());
  });

  it('reports all problems at once, and writes nothing', () => {
    const app = new App({ outdir: newFolder() });
    const chart = new Chart(app, 'chart');
    reportProblem(configMap(chart, 'early'), 'one.');
    beforeSynth(chart, () => reportProblem(configMap(chart, 'late'), 'two.'));
    chart.node.addValidation({ validate: () => ['three.'] });
    configMap(chart, 'odd', { when: new Date(0) });
    expect(() => app.synth()).toThrow(
      '4 problems:\n  chart/early: one.\n  chart/late: two.\n  chart: three.\n  chart/odd: a Date cannot be',
    );
    expect(readdirSync(app.outdir)).toEqual([]);
  });

  it('prints a warning once', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const chart = new Chart(new App(), 'chart');
    beforeSynth(chart, () => reportWarning(chart, 'careful.'));
    synthManifests(chart);
    Testing.synth(chart);
    expect(warn.mock.calls).toEqual([['warning: chart: careful.']]);
  });

  it("keeps what a chart's own toJson does", () => {
    class Filtered extends Chart {
      toJson() {
        return super.toJson().slice(1);
      }
    }
    const chart = new Filtered(new App(), 'chart');
    for (const id of ['a', 'b']) configMap(chart, id);
    expect(synthManifests(chart).map(({ metadata }) => metadata.name)).toEqual(['b']);
  });
});

describe('the rules', () => {
  it('see the manifests after JSON patches, in every way to synthesize', () => {
    const app = new App({ outdir: newFolder() });
    const chart = new Chart(app, 'chart');
    new Template(chart, 'flow').addJsonPatch(JsonPatch.replace('/spec/entrypoint', 'c'));
    for (const synth of [() => app.synth(), () => app.synthYaml(), () => Testing.synth(chart)]) {
      expect(synth).toThrow(/^chart\/flow: spec\.entrypoint: /);
    }
  });

  it('check against the chosen version of Argo', () => {
    const chart = new Chart(new App(), 'chart');
    new Template(chart, 'flow', { overrides: { templates: [{ name: 'a', annotations: { a: 'b' } }] } });
    expect(synthManifests(chart)).toHaveLength(1);
    configureGlyphwork(chart.node.root, { argoWorkflows: '3.6' });
    expect(() => synthManifests(chart)).toThrow('annotations');
  });

  it("let charts repeat an object that is not glyphwork's, with a warning if they differ", () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const app = new App();
    for (const [id, level] of Object.entries({ dev: 'debug', test: 'debug', prod: 'info' })) {
      const props = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'log' }, data: { level } };
      new ApiObject(new Chart(app, id), 'log', props);
    }
    expect(synthManifests(app)).toHaveLength(3);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('prod/log: test/log is also a ConfigMap')]]);
    configMap(new Chart(app, 'ours'), 'log', {}, { name: 'log' });
    expect(() => synthManifests(app)).toThrow('Rename one');
  });

  it('refuse two objects of one name', () => {
    const chart = new Chart(new App(), 'chart');
    for (const id of ['a', 'b']) configMap(chart, id, {}, { name: 'same' });
    expect(() => synthManifests(chart)).toThrow(/chart\/b: .*"same"/);
  });
});

describe('an object', () => {
  it("takes the chart's namespace and labels, a sync wave, and its overrides, with keys in order", () => {
    const chart = new Chart(new App(), 'chart', { namespace: 'ci', labels: { team: 'a' } });
    const templates = [
      { name: 'a', suspend: { duration: Lazy.any({ produce: () => '1s' }) } },
      { name: 'c', suspend: {} },
    ];
    new Template(new Construct(chart, 'Hub'), 'releaseTrain', { overrides: { entrypoint: null, templates } });
    const expected = {
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'WorkflowTemplate',
      metadata: {
        name: 'hub-release-train',
        namespace: 'ci',
        labels: { team: 'a' },
        annotations: { 'argocd.argoproj.io/sync-wave': '1' },
      },
      spec: { templates: [{ name: 'b', suspend: {} }, { name: 'a', suspend: { duration: '1s' } }, templates[1]] },
    };
    expect(JSON.stringify(Testing.synth(chart))).toBe(JSON.stringify([expected]));
    configureGlyphwork(chart, { syncWaves: false });
    expect(Testing.synth(chart)[0].metadata.annotations).toBeUndefined();
  });

  it('has a hash in its name only if that would be too long, empty or taken', () => {
    const chart = new Chart(new App(), 'chart');
    const names = ['a_b', 'a b', 'Δ', 'x'.repeat(70)].map((id) => configMap(chart, id).name);
    expect(names.map((name) => name.replace(/[0-9a-f]{8}$/, '#'))).toEqual([
      'a-b',
      'a-b-#',
      'x-#',
      `${'x'.repeat(54)}-#`,
    ]);
  });

  it("goes through the app's own resolvers", () => {
    const resolve = (context) => context.value === '$stage' && context.replaceValue('prod');
    const chart = new Chart(new App({ resolvers: [{ resolve }] }), 'chart');
    configMap(chart, 'settings', { stage: '$stage' });
    expect(synthManifests(chart)[0].data).toEqual({ stage: 'prod' });
  });
});
