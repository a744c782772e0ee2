import { execFileSync } from 'node:child_process';
import { App, Chart } from 'cdk8s';
import {
  Allowlist,
  ArgoCdApplication,
  ArgoCdHealthChecks,
  Glyph,
  GlyphPolicy,
  Hub,
  Mesh,
  synthManifests,
} from 'glyphwork';
import { expect, test } from 'vitest';
import { describe } from '../../src/gitops/layout.js';
import { synthInto } from '../../src/gitops/synth-into.js';
import { configMap, project } from '../src/gitops/project.js';
import { judge } from './judge.js';
import { program } from './programs.js';

const byName = (manifests) => Object.fromEntries(manifests.map((manifest) => [describe(manifest), manifest]));

/** What Argo CD would apply: the folder as kustomize builds it, and as the API server then reads it. */
async function built(manifests) {
  const { cwd, dir } = project(...manifests);
  await synthInto({ cwd, into: dir });
  return judge.parse(execFileSync(program('kustomize'), ['build', dir], { encoding: 'utf8', maxBuffer: 1 << 26 }));
}

test("kustomize builds a hub unchanged and in waves, without Argo CD's own objects", async () => {
  const chart = new Chart(new App(), 'chart', { namespace: 'argo' });
  const hub = new Hub(chart, 'hub', {
    glyphs: [Glyph.scan(), Glyph.seal({ key: 'seal' })],
    github: { secret: 'hooks' },
  });
  new GlyphPolicy(hub, 'ledger', { repository: 'acme/ledger', allowlist: Allowlist.of('ΔSEAL_ALL') });
  new Mesh(hub, 'mesh', { targets: ['acme/site'] });
  const deployed = synthManifests(chart);
  new ArgoCdApplication(chart, 'app', { repoUrl: 'https://example.com/gitops.git', path: 'hub' });
  new ArgoCdHealthChecks(chart, 'health');

  const objects = await built(synthManifests(chart));
  expect(byName(objects)).toEqual(byName(deployed));

  const waves = (kind) =>
    objects.flatMap(({ kind: each, metadata }) =>
      kind.test(each) ? Number(metadata.annotations?.['argocd.argoproj.io/sync-wave'] ?? 0) : [],
    );
  const order = [/EventBus|ConfigMap|Role|Account/, /WorkflowTemplate/, /Sensor/, /EventSource/].map(waves);
  expect(order.map((each) => [...new Set(each)])).toEqual([[0], [1], [2], [3]]);

  const code = objects.filter(({ metadata }) => metadata.labels?.['glyphwork.dev/step-code']);
  expect(code.length).toBeGreaterThan(0);
  for (const { metadata } of code) {
    expect(metadata.annotations).toMatchObject({
      'argocd.argoproj.io/sync-options': expect.stringContaining('Prune=false'),
      'argocd.argoproj.io/compare-options': 'IgnoreExtraneous',
    });
  }
});

test('awkward text survives kustomize', async () => {
  const values = [
    '0o17',
    '0X1F',
    '1.10',
    '6063e25',
    'on',
    '~',
    '',
    '\tindented\nblock',
    'a\n---\nb\n',
    'Δ🇳🇱',
    'a\r\nb',
    'end \n',
  ];
  const manifests = values.map((value, index) => configMap(`value-${index}`, value));
  expect(byName(await built(manifests))).toEqual(byName(manifests));
});
