// The example app that `cdk8s synth` runs. docs/hub.md lists its settings.
import { App, Chart, YamlOutputType } from 'cdk8s';
import { Allowlist, Glyph, GlyphPolicy, Hub, hubSettingsFromEnv, InputError, Mesh } from '../constructs/index.js';
import { readText } from '../constructs/text/decode.js';

const setting = (name: string): string | undefined => process.env[name]?.trim() || undefined;

function rekorVersion(): 1 | 2 {
  const version = setting('REKOR_API_VERSION') ?? '1';
  if (version !== '1' && version !== '2') throw new InputError(`REKOR_API_VERSION: "${version}" is neither 1 nor 2.`);
  return version === '1' ? 1 : 2;
}

function maxConcurrentRuns(): number | undefined {
  const count = setting('MAX_CONCURRENT_RUNS');
  if (count === undefined) return undefined;
  if (!/^[1-9]\d*$/.test(count)) throw new InputError(`MAX_CONCURRENT_RUNS: "${count}" is not a whole number from 1.`);
  return Number(count);
}

function synthesize(): void {
  const settings = hubSettingsFromEnv({ repository: 'acme/ledger' });
  const [key, ipfs, rekorKeyFile] = ['glyphwork-seal', setting('IPFS_API_URL'), setting('REKOR_PUBLIC_KEY_FILE')];

  const app = new App({ yamlOutputType: YamlOutputType.FILE_PER_RESOURCE });
  const chart = new Chart(app, 'glyphwork', { namespace: setting('NAMESPACE') ?? 'glyphwork' });
  const hub = new Hub(chart, 'hub', {
    repository: settings.repository,
    triggerTokens: settings.triggerTokens,
    strict: settings.strict,
    failOnDeny: settings.failOnDeny,
    glyphs: [
      Glyph.scan(),
      Glyph.seal({ key }),
      Glyph.pin({ ipfs }),
      Glyph.run135({ key, ipfs, identity: setting('GODKEY_IDENTITY') }),
      Glyph.script('ΔWCI_CLASS_DEPLOY'),
      Glyph.script('ΔFORCE_WCI'),
    ],
    github: {
      secret: 'glyphwork-webhooks',
      token: 'glyphwork-github',
      apiUrl: setting('GITHUB_API_URL'),
      serverUrl: setting('GITHUB_SERVER_URL'),
    },
    rekor: {
      url: setting('REKOR_URL'),
      apiVersion: rekorVersion(),
      publicKey: rekorKeyFile && readText(rekorKeyFile),
    },
    maxConcurrentRuns: maxConcurrentRuns(),
  });
  new GlyphPolicy(hub, 'own', {
    repository: settings.repository,
    allowlist: Allowlist.fromFile(settings.allowlistFile),
  });
  new Mesh(hub, 'mesh', {
    targets: settings.meshTargets,
    glyphs: settings.fanoutGlyphs,
    eventType: settings.meshEventType,
  });
  app.synth();
}

try {
  synthesize();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
