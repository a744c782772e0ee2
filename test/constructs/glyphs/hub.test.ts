import { App, Chart } from 'cdk8s';
import { Secret } from 'cdk8s-plus-28';
import { describe, expect, test, vi } from 'vitest';
import { Allowlist, Glyph, GlyphPolicy, Hub, Mesh, Step, synthManifests, toYaml } from 'glyphwork';
import { ALLOWLISTS, hubApp, hubManifests, manyAllowlists, OWN, TARGETS } from '../../cases/hub-events.js';

const named = (manifests, kind, name) => manifests.find((each) => each.kind === kind && each.metadata.name === name);
const rulesOf = (manifests) => JSON.parse(named(manifests, 'ConfigMap', 'hub-policy').data['rules.json']);

test("the design's sketch synthesizes, with cdk8s-plus's Secrets", () => {
  const chart = new Chart(new App(), 'ci');
  const [key, secret, token] = ['key', 'secret', 'token'].map((name) => Secret.fromSecretName(chart, name, name));
  const hub = new Hub(chart, 'hub', {
    glyphs: [Glyph.scan(), Glyph.seal({ key }), Glyph.pin({ ipfs: 'http://kubo:5001' })],
    github: { secret },
  });
  new GlyphPolicy(hub, 'ledger', { repository: OWN, allowlist: Allowlist.of('ΔSEAL_ALL') });
  new Mesh(hub, 'mesh', { targets: TARGETS, token });
  const templates = synthManifests(chart).filter(({ kind }) => kind === 'WorkflowTemplate');
  expect(Object.fromEntries(templates.map(({ metadata, spec }) => [metadata.name, spec.entrypoint]))).toEqual({
    hub: 'main',
    'hub-dead-letter': 'main',
    'hub-glyph-pin-ipfs': undefined,
    'hub-glyph-scan-launch': undefined,
    'hub-glyph-seal-all': undefined,
    'hub-rekor': undefined,
  });
});

test('the bytes depend on no order, and a second synth gives the same', () => {
  const reversed = Object.entries(ALLOWLISTS)
    .map(([name, glyphs]) => [name, glyphs.toReversed()])
    .toReversed();
  const app = hubApp({
    allowlists: Object.fromEntries(reversed),
    mesh: { targets: [...TARGETS.toReversed(), TARGETS[0]] },
  });
  const first = app.synthYaml();
  expect(first).toBe(hubApp().synthYaml());
  expect(app.synthYaml()).toBe(first);
});

test('every token gets names of its own, however odd', () => {
  const long = `Δ${'LONG_'.repeat(60)}`;
  const tokens = ['ΔA_B', 'ΔA__B', 'Δ_A', 'ΔA_', 'ΔXA', 'Δ_', `${long}1`, `${long}2`];
  const glyphs = tokens.map((token) => Glyph.script(token));
  const manifests = hubManifests({ hub: { name: 'sixteen-letters1', glyphs }, mesh: false, allowlists: { [OWN]: [] } });
  const [, ...tasks] = named(manifests, 'WorkflowTemplate', 'sixteen-letters1').spec.templates[0].dag.tasks;
  expect(new Set(tasks.map(({ templateRef }) => templateRef.name)).size).toBe(tokens.length);
});

describe('adding one repository changes one Sensor', () => {
  const targets = Array.from({ length: 100 }, (_, index) => `acme/satellite-${index}`);
  const sensorsOf = (count) =>
    new Map(
      hubManifests({ allowlists: manyAllowlists(count), mesh: { targets, relaySecret: 'relay' } })
        .filter(({ kind }) => kind === 'Sensor')
        .map((sensor) => [sensor.metadata.name, toYaml(sensor)]),
    );
  const changed = (before, after) => [...before].filter(([name, yaml]) => after.get(name) !== yaml);

  test('among 1,000, with 100 targets', () => {
    const [before, after] = [sensorsOf(1000), sensorsOf(1001)];
    expect([...after.keys()]).toEqual([...before.keys()]);
    expect(changed(before, after)).toHaveLength(1);
  });

  test('also when that splits it', () => {
    const [few, many] = [sensorsOf(2), sensorsOf(1000)];
    expect(many.size).toBeGreaterThan(few.size);
    expect(changed(few, many).map(([name]) => name)).toEqual(['hub']);
  });
});

test('an untrusted run skips, with a reason, what needs secrets or rights or has not opted in', () => {
  const steps = new Chart(new App(), 'steps');
  const step = (id, props) => new Step(steps, id, { image: 'alpine:3.22', command: ['true'], ...props });
  const glyphs = [
    Glyph.scan(),
    Glyph.seal({ keyless: {} }),
    Glyph.script('ΔOWN'),
    Glyph.script('ΔOPEN', { forks: true }),
    Glyph.custom('ΔSECRET', { forks: true, run: step('secret', { env: { A: { secret: 's', key: 'k' } } }) }),
    Glyph.script('ΔRIGHTS', { forks: true, permissions: [{ resources: ['pods'], verbs: ['get'] }] }),
  ];
  expect(rulesOf(hubManifests({ hub: { glyphs }, mesh: false, allowlists: { [OWN]: [] } })).untrusted).toEqual({
    ΔOWN: expect.stringMatching(/does not opt in/),
    ΔRIGHTS: expect.stringMatching(/rights in the cluster/),
    ΔSEAL_ALL: expect.stringMatching(/needs secrets/),
    ΔSECRET: expect.stringMatching(/needs secrets/),
  });
});

test.each([{ targets: [] }, { glyphs: [], permitted: [] }, { via: 'step' }, { app: { id: 1, key: 'app' } }])(
  'a Mesh with %j has no HTTP trigger',
  (mesh) => {
    const manifests = hubManifests({
      hub: { triggerTokens: undefined },
      mesh: { glyphs: undefined, ...mesh },
      allowlists: { [OWN]: [] },
    });
    expect(named(manifests, 'Sensor', 'hub').spec.triggers.map(({ template }) => template.name)).toEqual([
      'github-log',
      'curl-log',
      'github-run',
      'curl-run',
    ]);
  },
);

test('a large Mesh says that it needs one more Secret', () => {
  const written = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const logged = vi.spyOn(console, 'error').mockReturnValue();
  const warned = vi.spyOn(console, 'warn').mockReturnValue();
  hubManifests({ mesh: { targets: ['a', 'b', 'c', 'd', 'e', 'f'].map((name) => `acme/${name}`) } });
  const output = [written, logged, warned].flatMap((spy) => spy.mock.calls).join();
  vi.restoreAllMocks();
  expect(output).toMatch(/need the Secret "hub-relay"/);
});

test.each([
  [{ allowlists: { [OWN]: ['ΔSEAL_AL'] } }, /"ΔSEAL_AL" is not a known glyph. Did you mean "ΔSEAL_ALL"/],
  [{ allowlists: { 'a/b': [], 'A/B': [] } }, /A\/B already has the policy/],
  [{ allowlists: { 'a/b"; x': [] } }, /is not a repository/],
  [{ mesh: { targets: ['acme/site/x y'] } }, /mesh: .* is not a repository/],
  [{ mesh: { glyphs: ['ΔFAR', 'ΔSEAL'] } }, /glyphs of the Mesh: "ΔSEAL" is not a known glyph/],
  [{ mesh: { app: { id: 1, key: 'app' }, via: 'triggers' } }, /a Sensor cannot use an App/],
  [{ hub: { triggerTokens: ['ΔSEAL_ALL', 'ΔNOPE'] }, mesh: false }, /triggerTokens: "ΔNOPE" is not a known glyph/],
  [{ hub: { glyphs: [Glyph.scan(), Glyph.script('δscan_launch')] } }, /two glyphs are named ΔSCAN_LAUNCH/],
  [{ hub: { glyphs: [Glyph.scan()], rekor: {} } }, /Set rekor.signer/],
  [{ hub: { outputDir: '../out' } }, /outputDir must be a folder inside/],
  [{ hub: { maxConcurrentRuns: 0 } }, /whole number from 1/],
  [{ hub: { name: 'a-name-that-is-far-too-long' } }, /at most 16 lower-case letters/],
  [{ hub: { name: '' } }, /^glyphwork\/hub\S*: "" cannot name a hub[^\n]*$/],
  [{ hub: { outputDir: '.git/out' } }, /outputDir must be a folder inside/],
  [{ hub: { results: { branch: 'refs/heads/a' } } }, /cannot name the results branch/],
  [{ hub: { results: { branch: 'a..b' } } }, /cannot name the results branch/],
  [
    { hub: { github: { secret: 'w', token: 'ghp_Secret' } } },
    /^(?![^]*ghp_)[^]*github.token must be the name of a Secret/,
  ],
  [{ hub: { ingress: { host: 'https://hub.example.com' } } }, /ingress.host must be a name/],
  [{ hub: { rekor: { apiVersion: 2, url: 'http://rekor' } } }, /Set rekor.publicKey/],
  [{ hub: { rekor: { publicKey: 'rekor.pub' } } }, /must be the text of a public key/],
  [{ hub: { rekor: { apiVersion: 2, signer: { keyless: {} } } } }, /needs keyless.timestampUrl/],
  [{ hub: { glyphs: [Glyph.pin({ ipfs: 'kubo:5001' })] } }, /ΔPIN_IPFS: ipfs must be an http/],
  [{ hub: { glyphs: [Glyph.seal({ key: { secret: 's', key: 'a/b' } })] } }, /ΔSEAL_ALL: key.key may hold only/],
  [{ hub: { glyphs: [Glyph.script('ΔA', { path: '/a.py', report: '../r' })] } }, /ΔA: path must[^]*ΔA: report must/],
  [{ mesh: { retry: { attempts: 0 } } }, /retry.attempts counts the first/],
])('%j stops the synth', (options, message) => expect(() => hubManifests(options)).toThrow(message));
