import { App, Chart, Duration } from 'cdk8s';
import { Allowlist, Glyph, GlyphPolicy, Hub, Mesh, synthManifests } from '../../constructs/index.js';

/** A hub with something for each view, as YAML: two repositories, a denial, an approval and a mesh. */
export function dashboardHub(): string {
  const chart = new Chart(new App(), 'glyphwork', { namespace: 'glyphwork' });
  const key = 'seal';
  const hub = new Hub(chart, 'hub', {
    repository: 'acme/ledger',
    github: { secret: 'webhooks' },
    glyphs: [
      Glyph.scan(),
      Glyph.seal({ key }),
      Glyph.pin({ approval: { timeout: Duration.hours(1) } }),
      Glyph.run135({ key }),
      Glyph.script('ΔFORCE_WCI'),
    ],
  });
  const allowed = { ledger: ['ΔSCAN_LAUNCH', 'ΔSEAL_ALL', 'ΔPIN_IPFS', 'Δ135_RUN'], site: ['ΔSCAN_LAUNCH'] };
  for (const [name, glyphs] of Object.entries(allowed)) {
    new GlyphPolicy(hub, name, { repository: `acme/${name}`, allowlist: Allowlist.of(...glyphs) });
  }
  new Mesh(hub, 'mesh', { targets: ['acme/site', 'acme/docs'], glyphs: ['ΔSCAN_LAUNCH'] });
  return synthManifests(chart)
    .map((manifest) => JSON.stringify(manifest))
    .join('\n---\n');
}
