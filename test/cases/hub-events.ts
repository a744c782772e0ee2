// Hubs and events on which Argo, the local engine and the TypeScript policy must agree.
import { createRequire } from 'node:module';
import { App, Chart } from 'cdk8s';
import fc from 'fast-check';
import { Allowlist, Glyph, GlyphPolicy, Hub, type HubProps, Mesh, type MeshProps, synthManifests } from 'glyphwork';
import type { PolicyRules } from '../../constructs/policy/decision.js';

export interface HubEvent {
  /** A GitHub event's name, or `curl`. */
  readonly type: string;
  readonly payload: unknown;
}

export const OWN = 'acme/ledger';
export const DELIVERY = '72d3162e-cc78-11e3-81ab-4c9367dc0958';
export const TARGETS = ['acme/docs', 'acme/site'];
const RUNNABLE = ['Δ135_RUN', 'ΔPIN_IPFS', 'ΔSCAN_LAUNCH', 'ΔSEAL_ALL'];
const KNOWN = ['Δ135_RUN', 'ΔFAR', ...RUNNABLE.slice(1)];
const FANOUT = ['ΔFAR', 'ΔSEAL_ALL'];

export const ALLOWLISTS: Readonly<Record<string, string[]>> = {
  [OWN]: ['Δ135_RUN', 'ΔFAR', 'ΔSCAN_LAUNCH', 'ΔSEAL_ALL'],
  'acme/ledger.v2': ['ΔPIN_IPFS'],
  'acme/none': [],
  'codertocat/hello-world': ['ΔSCAN_LAUNCH', 'ΔSEAL_ALL'],
  'octo-org/octo-repo': ['ΔPIN_IPFS', 'ΔSEAL_ALL'],
};

export interface HubOptions {
  readonly hub?: Partial<HubProps>;
  readonly mesh?: Partial<MeshProps> | false;
  readonly allowlists?: Readonly<Record<string, readonly string[]>>;
}

export function hubApp({ hub: props, mesh, allowlists = ALLOWLISTS }: HubOptions = {}): App {
  const app = new App();
  const hub = new Hub(new Chart(app, 'glyphwork', { namespace: 'glyphwork' }), 'hub', {
    repository: OWN,
    glyphs: [Glyph.scan(), Glyph.seal({ key: 'seal' }), Glyph.pin(), Glyph.run135({ key: 'seal' })],
    triggerTokens: mesh === false ? undefined : KNOWN,
    github: { secret: 'webhooks' },
    ...props,
  });
  for (const [repository, glyphs] of Object.entries(allowlists)) {
    new GlyphPolicy(hub, repository, { repository, allowlist: Allowlist.of(...glyphs) });
  }
  if (mesh !== false) new Mesh(hub, 'mesh', { targets: TARGETS, glyphs: FANOUT, ...mesh });
  return app;
}

export const hubManifests = (options?: HubOptions) => synthManifests(hubApp(options));

/** `count` repositories with a few different allowlists. */
export const manyAllowlists = (count: number): Record<string, string[]> =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`acme/service-${index}`, RUNNABLE.slice(index % RUNNABLE.length)]),
  );

const BASE: PolicyRules = {
  known: KNOWN,
  runnable: RUNNABLE,
  fanout: FANOUT,
  strict: true,
  failOnDeny: false,
  mesh: 'triggers',
};

/** Each with the rules that it is meant to have, written down apart from the constructs. */
export const HUB_MODES: readonly { name: string; options: HubOptions; rules: PolicyRules }[] = [
  { name: 'strict', options: {}, rules: BASE },
  { name: 'hard strict', options: { hub: { failOnDeny: true } }, rules: { ...BASE, failOnDeny: true } },
  { name: 'not strict', options: { hub: { strict: false } }, rules: { ...BASE, strict: false } },
  { name: 'dispatch step', options: { mesh: { via: 'step' } }, rules: { ...BASE, mesh: 'step' } },
];

/** The event as the hub's source publishes it. */
export function busEvent({ type, payload }: HubEvent, delivery = DELIVERY) {
  if (type === 'curl') {
    return { source: 'hub', name: 'glyph', data: { header: { 'Content-Type': ['application/json'] }, body: payload } };
  }
  const headers = { 'X-Github-Event': [type], 'X-Github-Delivery': [delivery] };
  const body = { ...(payload as object), 'X-GitHub-Event': type, 'X-GitHub-Delivery': delivery };
  return { source: 'hub', name: 'github', type: 'github', data: { headers, body } };
}

/** Every example of `@octokit/webhooks-examples`, as it is and with glyphs in each field that a person writes. */
export function octokitEvents(): HubEvent[] {
  const definitions: { name: string; examples: object[] }[] = createRequire(import.meta.url)(
    '@octokit/webhooks-examples',
  );
  const glyphs = ' ΔSEAL_ALL ∆pin_ipfs ΔOTHER';
  const withGlyphs = (example: object): unknown =>
    JSON.parse(JSON.stringify(example), (key, value: unknown) => {
      if (['message', 'title', 'body'].includes(key) && typeof value !== 'object') return `${value}${glyphs}`;
      return ['client_payload', 'inputs'].includes(key) ? { ...(value as object), glyphs_csv: glyphs } : value;
    });
  return definitions.flatMap(({ name, examples }) =>
    examples.flatMap((example) => [example, withGlyphs(example)].map((payload) => ({ type: name, payload }))),
  );
}

export const HOSTILE = [
  '{{=1+1}}',
  '{{workflow.name}}',
  '{{',
  `"'`,
  '$(x)',
  '$$',
  '\u001b[31m',
  '🏴󠁧󠁢󠁳󠁣󠁴󠁿',
  '🇳🇿',
  '\\',
  '\\(1)',
  '<&>',
];
const WORDS = [
  ...KNOWN,
  ...KNOWN,
  'δseal_all',
  '∆Scan_Launch',
  'Δ135',
  'Δ1350',
  'ΔSEAL_ALL_X',
  'ΔSEAL',
  'Δ',
  'ΔΔ',
  'Δé',
];

/** Seeded events: mostly well formed, with any field now and then missing or of another type. */
export function generatedEvents(count: number, seed = 135): HubEvent[] {
  const one = fc.constantFrom;
  const junk = one<unknown>(undefined, null, true, false, 0, 7, '', 'x', [], ['ΔSEAL_ALL'], {}, { message: 'ΔFAR' });
  const mostly = (arbitrary: fc.Arbitrary<unknown>) =>
    fc.oneof({ arbitrary, weight: 14 }, { arbitrary: junk, weight: 1 });
  const object = (fields: Record<string, fc.Arbitrary<unknown>>) =>
    fc.record(Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, mostly(value)])), {
      noNullPrototype: true,
    });
  const text = fc
    .array(fc.oneof(one(...WORDS), one(...WORDS), one(' ', ',', '\n', '-', 'fix', '_'), one(...HOSTILE)), {
      maxLength: 6,
    })
    .map((words) => words.join(''));

  const name = fc.oneof(
    one(OWN),
    one(...Object.keys(ALLOWLISTS)),
    one('ACME/Ledger', 'acme/ledgerXv2', 'acme/ledge', 'x/y', `${OWN}\nacme/ledger.v2`),
  );
  const sha = fc.oneof(
    { arbitrary: one('a'.repeat(40), 'b1'.repeat(32)), weight: 9 },
    { arbitrary: one('0'.repeat(40), 'abc', `${'a'.repeat(40)}\n`), weight: 1 },
  );
  const ref = fc.oneof(
    one('refs/heads/main', 'main', 'refs/tags/v1', 'refs/pull/7/head', 'refs/heads/glyphwork/results'),
    text.map((branch) => `refs/heads/${branch}`),
  );
  const common = {
    repository: object({ full_name: name }),
    sender: object({ login: fc.oneof(one('octocat', 'renovate[bot]'), text) }),
  };
  const commit = object({ message: text });
  const side = (repositories: unknown[]) => object({ ref: text, sha, repo: one(...repositories) });
  const base = { id: 1, full_name: OWN };
  const heads = [
    base,
    base,
    base,
    { id: 2, full_name: 'fork/ledger' },
    { id: 2, full_name: OWN },
    { id: '1', full_name: OWN },
    null,
  ];
  const fields = {
    glyphs_csv: fc.oneof(text, text, fc.array(text, { maxLength: 2 })),
    rekor: one<unknown>(undefined, true, 'true', false, 'false', ' False', 'no'),
    mesh_targets: one<unknown>(
      undefined,
      undefined,
      undefined,
      ' ',
      'acme/site, acme/other',
      ['acme/docs'],
      '{{=1+1}}',
    ),
    from: one(undefined, undefined, undefined, 'acme/site@refs/heads/main'),
  };
  const flat = { ...fields, repository: fc.option(name, { nil: undefined }), ref: fc.option(ref, { nil: undefined }) };
  const push = object({
    ...common,
    ref,
    after: sha,
    deleted: one(false, false, false, true),
    commits: fc.array(mostly(commit), { maxLength: 3 }),
    head_commit: commit,
  });
  const pull = object({
    number: fc.nat(999),
    title: text,
    body: fc.option(text),
    head: side(heads),
    base: side([base]),
  });
  const payloads: [string, fc.Arbitrary<unknown>][] = [
    ['push', push],
    [
      'pull_request',
      object({ ...common, action: one('opened', 'synchronize', 'reopened', 'closed'), pull_request: pull }),
    ],
    ['repository_dispatch', object({ ...common, branch: one('main'), client_payload: object(fields) })],
    ['workflow_dispatch', object({ ...common, ref, inputs: object(fields) })],
    ['curl', mostly(object(flat)).map((body) => body ?? null)],
    ['curl', object({ event_type: one('glyph'), client_payload: object(flat), repository: flat.repository })],
    ['ping', push],
  ];
  const events = fc.oneof(...payloads.map(([type, payload]) => fc.record({ type: one(type), payload })));
  // The round trip drops undefined fields, as sending would.
  return JSON.parse(JSON.stringify(fc.sample(events, { seed, numRuns: count }))) as HubEvent[];
}
