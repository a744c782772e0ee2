// The hub's table of cases under `glyphwork dev`, with the same real Kubo and Rekor as on the test cluster.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Git } from '../../src/git/index.js';
import { synthesize } from '../argo/cluster/hub/example-app.js';
import { HUB_CASES } from '../cases/hub.js';
import { HUB_SETTINGS, LEDGER_FILES, REPOSITORY, SATELLITES } from '../cases/ledger.js';
import { glyphwork } from '../support/cli.js';
import { Dev } from '../support/dev.js';
import { GitHubMock } from '../support/github/index.js';
import { launchChromium } from '../system/chromium.js';
import { startKubo } from './kubo.js';
import { startRekorV2 } from './rekor-v2.js';

let kubo;
let rekor;
beforeAll(async () => {
  [kubo, rekor] = await Promise.all([startKubo(), startRekorV2()]);
});
afterAll(() => Promise.all([kubo?.stop(), rekor?.stop()]));

const settingsOf = ({ settings = {} }) => JSON.stringify(settings);

for (const settings of new Set(HUB_CASES.map(settingsOf))) {
  const cases = HUB_CASES.filter((each) => settingsOf(each) === settings);

  describe(`the example hub with ${settings}`, () => {
    const commits = new Map();
    let dev;
    let dist;
    let github;
    let checkout;

    beforeAll(async () => {
      github = await GitHubMock.start();
      for (const name of SATELLITES) github.createRepository(name);
      const origin = github.createRepository(REPOSITORY, { files: LEDGER_FILES });
      for (const [index, { ref, files }] of cases.entries()) {
        const branch = /^refs\/heads\/(\w+)$/.exec(ref)?.[1] ?? `case-${index}`;
        commits.set(ref, origin.commit({ ...LEDGER_FILES, ...files, case: ref }, { branch }));
      }
      dist = await synthesize({ ...HUB_SETTINGS, ...JSON.parse(settings) });
      checkout = `${dist}-checkout`;
      await new Git(dist).run(['clone', '--quiet', '--mirror', origin.dir, join(checkout, '.git')]);
      await new Git(checkout).run(['config', 'core.bare', 'false']);
      await new Git(checkout).run(['reset', '--quiet', '--hard']);
      const services = ['--github-api', github.apiUrl, '--ipfs-url', kubo.url, '--rekor-url', rekor.url];
      dev = await Dev.start(
        [
          dist,
          '--repo',
          checkout,
          '--run-commands',
          ...services,
          '--rekor-api',
          '2',
          '--rekor-key',
          rekor.publicKeyFile,
        ],
        { env: { GITHUB_TOKEN: github.token() } },
      );
    });
    afterAll(async () => {
      await dev?.stop();
      await github.stop();
      for (const dir of [dist, checkout]) rmSync(dir, { recursive: true, force: true });
    });

    for (const { name, ref, event, run: expected, dispatches } of cases) {
      test(`${name}`, async () => {
        const sha = commits.get(ref);
        const built = event({ ref, sha });
        expect((await (built.type === 'curl' ? dev.curl(built.payload) : dev.github(built))).status).toBe(200);
        expect((await dev.state()).events[0].runs).toHaveLength(expected ? 1 : 0);
        const { run, outputs } = expected ? await dev.next('run') : {};
        for (const _ of dispatches) await dev.next('request');

        const from = `${REPOSITORY}@${ref}`;
        const sent = github.dispatches.filter(({ client_payload }) => client_payload.from === from);
        expect(sent.toSorted((a, b) => a.repository.localeCompare(b.repository))).toEqual(
          dispatches.map(({ repository, ...rest }) => ({
            repository,
            event_type: 'glyph',
            client_payload: { ...rest, from, delivery: run.nodes[0].inputs.delivery },
          })),
        );
        if (!run) return;

        const pods = run.nodes.filter(({ type, startedAt }) => type === 'Pod' && startedAt);
        const steps = Object.fromEntries(pods.map(({ path, phase }) => [path, phase]));
        expect({ phase: run.phase, steps }).toEqual({ phase: expected.phase, steps: expected.steps });
        expect(pods.some(({ secrets }) => secrets.length > 0)).toBe(!expected.withoutSecrets);
        const { summary } = pods.at(-1).outputs;
        for (const part of expected.summary) expect(summary).toContain(part);

        const branch = new Git(join(outputs, '../../../copy.git'));
        const { stdout } = await branch.attempt(['ls-tree', '-rz', '--name-only', 'glyphwork/results']);
        const kept = stdout.split('\0').flatMap((path) => path.split(`/${run.name}/`)[1] ?? []);
        expect(kept.length > 0).toBe(Object.keys(expected.kept).length > 0);
        for (const [glyph, names] of Object.entries(expected.kept)) {
          expect(summary).toContain(`| Commit | ${sha} |`);
          expect(kept).toEqual(expect.arrayContaining(names.map((file) => `${glyph}/truthlock/out/${file}`)));
        }
      });
    }

    if (settings !== '{}') return;
    test("the Δ135 view holds the real log's proofs and the real pins", async () => {
      await dev.post(`${dev.url}/api/run135`, { execute: true, resolve: true, pin: true, rekor: true });
      const { run, outputs } = await dev.next('run');

      const { proofs, pins, latest, unresolved } = run.ledger;
      const size = await rekor.size();
      expect(proofs.map(({ index }) => Number(index)).toSorted((a, b) => a - b)).toEqual([size - 2, size - 1]);
      for (const { file } of proofs) expect(run.artifacts.map(({ path }) => path)).toContain(file);
      const { Keys } = await (await fetch(`${kubo.url}/api/v0/pin/ls`, { method: 'POST' })).json();
      expect(Object.keys(Keys)).toEqual(expect.arrayContaining([latest.cid, ...pins.map(({ cid }) => cid)]));
      expect(unresolved).toBe(0);
      const keys = ['--key', join(outputs, 'glyphwork.pub'), '--rekor-key', rekor.publicKeyFile];
      expect(await glyphwork(['verify', ...keys], { cwd: join(outputs, 'glyph-135-run') })).toMatchObject({ code: 0 });

      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      const page = await browser.newPage();
      page.setDefaultTimeout(120_000);
      await page.goto(dev.ready.dashboard);
      await page.getByRole('navigation', { name: 'Views' }).getByRole('link', { name: 'Δ135' }).click();
      const [{ index, file }] = proofs;
      const cell = page.getByRole('cell', { name: index, exact: true });
      const row = page.getByRole('region', { name: 'Rekor', exact: true }).getByRole('row').filter({ has: cell });
      const [download] = await Promise.all([page.waitForEvent('download'), row.getByRole('link').click()]);
      expect(readFileSync(await download.path(), 'utf8')).toBe(readFileSync(join(outputs, file), 'utf8'));
    });
  });
}
