// What the example hub does with an event. The test cluster and `glyphwork dev` are both held to this table.
import { type BuiltEvent, curl, pullRequest, push, repositoryDispatch } from '../../src/testing/payloads.js';
import { REPOSITORY, SATELLITES, SCRIPT } from './ledger.js';

export interface ExpectedRun {
  readonly phase: 'Succeeded' | 'Failed';
  /** The phase of every step that gets a pod, by path. No other step may get one. */
  readonly steps: Readonly<Record<string, 'Succeeded' | 'Failed'>>;
  /** Parts of the exit step's output `summary`. */
  readonly summary: readonly string[];
  /** Some of the files that outlive the run, by glyph folder, from `truthlock/out`. Empty means that none does. */
  readonly kept: Readonly<Record<string, readonly string[]>>;
  /** No pod holds a Secret. */
  readonly withoutSecrets?: true;
}

export interface ExpectedDispatch {
  readonly repository: string;
  readonly glyphs_csv: string;
  readonly rekor: boolean;
}

export interface HubCase {
  readonly name: string;
  /** The ref as the hub sees it. No two cases share one, so it tells their runs and dispatches apart. */
  readonly ref: string;
  /** Added to `LEDGER_FILES` in the commit at that ref. */
  readonly files?: Readonly<Record<string, string>>;
  /** Added to `HUB_SETTINGS`. */
  readonly settings?: Readonly<Record<string, string>>;
  readonly event: (commit: { ref: string; sha: string }) => BuiltEvent;
  /** Missing if no Workflow may start. */
  readonly run?: ExpectedRun;
  /** Sorted by repository. Each also has `event_type: glyph`, `from: REPOSITORY@ref` and the delivery's id. */
  readonly dispatches: readonly ExpectedDispatch[];
}

const toAll = (glyphs_csv: string, rekor = true): ExpectedDispatch[] =>
  SATELLITES.map((repository) => ({ repository, glyphs_csv, rekor }));

const succeeded = (...paths: string[]): ExpectedRun['steps'] =>
  Object.fromEntries(paths.map((path) => [path, 'Succeeded']));
const glyph = (slug: string, ...steps: string[]): string[] => steps.map((step) => `glyph-${slug}.${step}`);

const REKOR = 'rekor.rekor';
const SUMMARY = 'onExit.summary';

const THREE_GLYPHS: ExpectedRun = {
  phase: 'Succeeded',
  steps: succeeded(
    'gate',
    ...glyph('scan-launch', 'checkout', 'scan', REKOR),
    ...glyph('seal-all', 'checkout', 'seal', REKOR),
    ...glyph('pin-ipfs', 'checkout', 'pin', REKOR),
    SUMMARY,
  ),
  summary: ['| Allowed | ΔPIN_IPFS, ΔSCAN_LAUNCH, ΔSEAL_ALL |', '| Rekor | true |', '| ΔSEAL_ALL | Succeeded |'],
  kept: {
    'scan-launch': ['ΔSCAN_REPORT.json', 'ΔLEDGER_VALIDATION.json'],
    'seal-all': ['ΔLEDGER_SEAL.json', 'ΔLEDGER/archive/größe.json'],
    'pin-ipfs': ['ΔPIN_REPORT.json', 'ΔPIN_RECEIPTS.json'],
  },
};

/** Legal in a branch name, and code to Argo, Kubernetes or a shell. */
const HOSTILE = `{{=1+1}}{{workflow.name}}'"$(HOME)\`id\`;🇩🇪`;

export const HUB_CASES: readonly HubCase[] = [
  {
    name: 'a signed push scans, seals, pins, logs and forwards',
    ref: 'refs/heads/push',
    event: (commit) => push({ ...commit, messages: ['Add a scroll ΔSCAN_LAUNCH', '∆seal_all, ΔPIN_IPFS ΔELSE'] }),
    run: THREE_GLYPHS,
    dispatches: toAll('ΔPIN_IPFS,ΔSCAN_LAUNCH'),
  },
  {
    name: 'a bearer curl does the same',
    ref: 'refs/heads/curl',
    event: ({ ref }) => curl({ ref, glyphs: ['ΔSCAN_LAUNCH', 'ΔSEAL_ALL', 'ΔPIN_IPFS'] }),
    run: THREE_GLYPHS,
    dispatches: toAll('ΔPIN_IPFS,ΔSCAN_LAUNCH'),
  },
  {
    name: 'ΔSEAL_ALL with Rekor takes five pods, whatever the commit and its branch say',
    ref: `refs/heads/${HOSTILE}`,
    event: (commit) => push({ ...commit, message: `${HOSTILE} \u001b[31m {{ ΔSEAL_ALL ΔFORCE_WCI` }),
    run: {
      phase: 'Succeeded',
      steps: succeeded('gate', ...glyph('seal-all', 'checkout', 'seal', REKOR), SUMMARY),
      summary: ['| Allowed | ΔSEAL_ALL |', '| Denied | ΔFORCE_WCI |', '&#123;&#123;=1+1&#125;&#125;', '🇩🇪'],
      kept: { 'seal-all': ['ΔLEDGER_SEAL.json'] },
    },
    dispatches: [],
  },
  {
    name: 'Δ135 in a commit message runs the whole chain',
    ref: 'refs/heads/chain',
    event: (commit) => push({ ...commit, message: 'Δ135' }),
    run: {
      phase: 'Succeeded',
      steps: succeeded('gate', ...glyph('135-run', 'checkout', 'run135'), SUMMARY),
      summary: ['| Δ135_RUN | Succeeded |'],
      kept: { '135-run': ['Δ135_TRIGGER.json', 'ΔMESH_EVENT_135.json', 'Δ135_REPORT.json', 'Δ135_GLYPH.json'] },
    },
    dispatches: [],
  },
  {
    name: "a script glyph runs the repository's Python, and rekor: false logs nothing",
    ref: 'refs/heads/script',
    event: ({ ref }) => repositoryDispatch({ ref, glyphs: ['ΔWCI_CLASS_DEPLOY'], rekor: false }),
    run: {
      phase: 'Succeeded',
      steps: succeeded('gate', ...glyph('wci-class-deploy', 'checkout', 'script'), SUMMARY),
      summary: ['| Rekor | false |', '| ΔWCI_CLASS_DEPLOY | Succeeded | deployed from Python |'],
      kept: { 'wci-class-deploy': ['ΔWCI_CLASS_DEPLOY_REPORT.json'] },
    },
    dispatches: [],
  },
  {
    name: 'one glyph fails, the other finishes, and the summary says which',
    ref: 'refs/heads/failure',
    files: { [SCRIPT]: 'raise SystemExit(3)\n' },
    event: (commit) => push({ ...commit, message: 'ΔWCI_CLASS_DEPLOY ΔSEAL_ALL' }),
    run: {
      phase: 'Failed',
      steps: {
        ...succeeded('gate', ...glyph('seal-all', 'checkout', 'seal', REKOR), SUMMARY),
        'glyph-wci-class-deploy.checkout': 'Succeeded',
        'glyph-wci-class-deploy.script': 'Failed',
      },
      summary: ['| ΔSEAL_ALL | Succeeded |', '| ΔWCI_CLASS_DEPLOY | Failed |'],
      kept: { 'seal-all': ['ΔLEDGER_SEAL.json'] },
    },
    dispatches: [],
  },
  {
    name: "a fork's pull request is only scanned, with no Secret",
    ref: 'refs/pull/7/head',
    event: ({ sha }) => pullRequest({ sha, number: 7, fork: true, title: 'ΔSCAN_LAUNCH ΔSEAL_ALL ΔWCI_CLASS_DEPLOY' }),
    run: {
      phase: 'Succeeded',
      steps: succeeded('gate', ...glyph('scan-launch', 'checkout-untrusted', 'scan'), `${SUMMARY}-untrusted`),
      summary: [
        '| Secrets allowed | false |',
        '| ΔSCAN_LAUNCH | Succeeded |',
        '| ΔSEAL_ALL | Skipped | it needs secrets',
        '| ΔWCI_CLASS_DEPLOY | Skipped | it does not opt in',
      ],
      kept: {},
      withoutSecrets: true,
    },
    dispatches: [],
  },
  {
    name: 'mesh_targets replaces the targets, through the dispatch step',
    ref: 'refs/heads/targets',
    event: ({ ref }) => curl({ ref, glyphs: ['ΔSCAN_LAUNCH'], rekor: false, targets: ['acme/site'] }),
    run: {
      phase: 'Succeeded',
      steps: succeeded('gate', ...glyph('scan-launch', 'checkout', 'scan'), 'dispatch', SUMMARY),
      summary: ['OK: 1, Failed: 0'],
      kept: { 'scan-launch': ['ΔSCAN_REPORT.json'] },
    },
    dispatches: [{ repository: 'acme/site', glyphs_csv: 'ΔSCAN_LAUNCH', rekor: false }],
  },
  {
    name: 'an unknown repository starts nothing',
    ref: 'refs/heads/stranger',
    event: (commit) => push({ ...commit, repository: `${REPOSITORY}-2`, message: 'ΔSCAN_LAUNCH' }),
    dispatches: [],
  },
  {
    name: 'a denied glyph starts nothing',
    ref: 'refs/heads/denied',
    event: (commit) => push({ ...commit, message: 'ΔFORCE_WCI ΔSCAN_LAUNCH_X' }),
    dispatches: [],
  },
  {
    name: 'in hard strict mode a denial leaves a failed run with no glyph',
    ref: 'refs/heads/strict',
    settings: { STRICT_FAIL_ON_DENY: 'true' },
    event: (commit) => push({ ...commit, message: 'ΔSCAN_LAUNCH ΔFORCE_WCI' }),
    run: {
      phase: 'Failed',
      steps: { gate: 'Failed', [SUMMARY]: 'Succeeded' },
      summary: [`Refused: ${REPOSITORY} may not run ΔFORCE_WCI.`],
      kept: {},
    },
    dispatches: [],
  },
];
