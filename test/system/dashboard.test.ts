import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import jsQR from 'jsqr';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../constructs/text/package-path.js';
import { push } from '../../src/testing/payloads.js';
import { Dev } from '../support/dev.js';
import { launchChromium } from './chromium.js';
import { dashboardHub } from './dashboard-hub.js';

const MARKUP = '</script><img src=x onerror=alert(1)>';
const dir = mkdtempSync(join(tmpdir(), 'glyphwork-'));
const [dist, repo] = [join(dir, 'hub.yaml'), join(dir, 'repo')];
let browser;
let dev;

beforeAll(async () => {
  writeFileSync(dist, dashboardHub());
  cpSync(packagePath('src/sample'), repo, { recursive: true });
  [browser, dev] = await Promise.all([launchChromium(), Dev.start([dist, '--repo', repo])]);
});
afterAll(async () => {
  await Promise.all([browser?.close(), dev?.stop()]);
  rmSync(dir, { recursive: true });
});

/** A page that must end its test with no script error, no breach of its policy and no request to elsewhere. */
async function open(url = dev.ready.dashboard, options = {}) {
  const page = await browser.newPage(options);
  const faults = [];
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
  page.on(
    'request',
    (request) => ![new URL(url).origin, 'null'].includes(new URL(request.url()).origin) && faults.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    if (faults.length > 0) throw new Error(faults.join('\n'));
  });
  await page.goto(url);
  return page;
}

const button = (page, name) => page.getByRole('button', { name, exact: true });
const region = (page, name) => page.getByRole('region', { name, exact: true });
const go = (page, view) => page.getByRole('navigation', { name: 'Views' }).getByRole('link', { name: view }).click();
const expectText = (locator, text) => expect.poll(() => locator.innerText(), { timeout: 120_000 }).toMatch(text);

async function save(page, link) {
  const [download] = await Promise.all([page.waitForEvent('download'), link.click()]);
  const file = join(dir, download.suggestedFilename());
  await download.saveAs(file);
  return file;
}

test('each view says what to do while it is empty, and the policy is a table', async () => {
  const page = await open();
  await expectText(page.getByRole('main'), /No runs yet[^]*curl .*ΔSEAL_ALL/);
  expect(page.url()).not.toContain(dev.ready.token);
  for (const [view, text] of [
    ['Events', /No events yet/],
    ['Dispatches', /No dispatches yet/],
    ['Δ135', /No ledger run yet/],
  ]) {
    await go(page, view);
    await expectText(page.getByRole('main'), text);
  }

  await go(page, 'Policy');
  await page.getByLabel('Filter repositories').fill('site');
  const glyphs = (await page.getByRole('columnheader').allInnerTexts()).slice(1);
  const marks = await page.getByRole('img').evaluateAll((cells) => cells.map((cell) => cell.ariaLabel));
  expect(marks).toEqual(glyphs.map((glyph) => (glyph === 'ΔSCAN_LAUNCH' ? 'allowed' : 'denied')));
  expect(glyphs).toHaveLength(5);
});

test('light and dark follow the system, until the user picks one', async () => {
  const page = await open(undefined, { colorScheme: 'dark' });
  const isDark = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.documentElement).backgroundColor)) < 128);
  expect(await isDark()).toBe(true);
  await button(page, 'Switch between light and dark').click();
  await page.reload();
  expect(await isDark()).toBe(false);
});

test('with the keyboard alone: unlock, send, follow the DAG, approve and read a log', async () => {
  const page = await open(dev.url);
  const tabTo = async (locator) => {
    await locator.waitFor();
    for (let presses = 0; !(await locator.evaluate((element) => element === document.activeElement)); presses++) {
      expect(presses).toBeLessThan(60);
      await page.keyboard.press('Tab');
    }
  };
  expect(await button(page, 'Send').isDisabled()).toBe(true);
  await tabTo(page.getByLabel('Token'));
  await page.keyboard.type(`${dev.ready.token}\n`);
  await tabTo(page.getByLabel('Glyphs'));
  await page.keyboard.type('ΔPIN_IPFS, ΔSCAN_LAUNCH, ΔFORCE_WCI, ΔOTHER\n');

  // The other glyph ends while this one waits, so the picture is live.
  await button(page, 'glyph-scan-launch.rekor.rekor: Succeeded').waitFor();
  await button(page, 'glyph-pin-ipfs.checkout: Pending').waitFor();
  await tabTo(button(page, 'Approve'));
  await page.keyboard.press('Enter');
  await expectText(page.getByRole('status'), /Succeeded/);
  await tabTo(button(page, 'glyph-pin-ipfs.pin: Succeeded'));
  await page.keyboard.press('Space');
  await expectText(page.getByRole('log'), /3 pending/);

  await go(page, 'Events');
  const cells = page.getByRole('row').nth(1).getByRole('cell');
  await expectText(cells.nth(3), /^ΔOTHER$/);
  expect((await cells.allInnerTexts()).slice(4)).toEqual(['ΔPIN_IPFS\nΔSCAN_LAUNCH', 'ΔFORCE_WCI', 'Succeeded']);
  await go(page, 'Dispatches');
  await expectText(page.getByRole('main'), /OK\s+2\s+Failed\s+0[^]*acme\/site/);
});

test('a rejected run and a stopped run say why they failed', async () => {
  const page = await open();
  for (const [action, reason] of [
    ['Reject', /rejected/],
    ['Stop', /stopped/],
  ]) {
    await dev.curl({ glyphs_csv: 'ΔPIN_IPFS' });
    await button(page, 'Approve').waitFor();
    await button(page, action).click();
    await expectText(page.getByRole('status'), /Failed/);
    await expectText(region(page, 'Run'), reason);
  }
});

test("the Δ135 controls run with their settings, and the run's export shows the same with no server", async () => {
  const page = await open();
  await go(page, 'Δ135');
  for (const name of ['Execute', 'Resolve missing', 'Pin', 'Rekor'])
    await page.getByRole('checkbox', { name, exact: true }).check();
  await page.getByLabel('Max bytes').fill('5000');
  await page.getByLabel('Allow').fill('*.json');
  await page.getByLabel('Deny').fill(`*/archive/*,${MARKUP}`);
  await button(page, 'Run Δ135').click();

  const expectReport = async (shown) => {
    await expectText(shown.getByRole('main'), /Ledger files\s+3\s+Unresolved CIDs\s+2\s+Last run’s mode\s+execute/);
    expect(await region(shown, 'Guardrails').innerText()).toContain(`5000\nAllow\n*.json\nDeny\n*/archive/*,${MARKUP}`);
    await expectText(region(shown, 'CID resolution'), /charter\.json\s+skipped\s+denied by the pattern/);
    await expectText(region(shown, 'Pinning'), /Kubo not configured[^]*Δ135_REPORT\.json\s+pending/);
    await expectText(region(shown, 'Rekor'), /Not configured/);
    const qr = shown.getByAltText('QR code');
    await qr.evaluate((image) => image.decode());
    const { data, width, height } = PNG.sync.read(await qr.screenshot());
    expect(jsQR(data, width, height)?.data).toBe(await region(shown, 'Latest CID').locator('code').innerText());
    const report = await save(shown, shown.getByRole('link', { name: 'Δ135_REPORT.json' }));
    expect(JSON.parse(readFileSync(report, 'utf8')).result.mode).toBe('execute');
  };
  await expectReport(page);
  expect(await page.getByLabel('Max bytes').inputValue()).toBe('5000');

  await page.getByRole('link', { name: /^hub-/ }).click();
  const file = await save(page, page.getByRole('link', { name: 'Export' }));
  expect(readFileSync(file, 'utf8')).not.toContain(dev.ready.token);
  const offline = await open(pathToFileURL(file).href, { offline: true });
  await expectReport(offline);
  await button(offline, 'gate: Succeeded').click();
  await expectText(offline.getByRole('log'), /allowed: Δ135_RUN/);
});

test('text from events and scrolls stays text', async () => {
  const name = '<img src=x onerror=alert(1)>.json';
  writeFileSync(join(repo, 'truthlock/out/ΔLEDGER', name), '{}');
  const page = await open();
  await dev.github({ type: MARKUP, payload: {} });
  await dev.github(push({ message: 'ΔSCAN_LAUNCH', ref: 'refs/heads/<img>' }));

  await button(page, 'glyph-scan-launch.scan: Failed').waitFor();
  await expectText(page.getByRole('log'), name);
  await page.getByRole('link', { name: 'Ledger', exact: true }).click();
  await expectText(region(page, 'Validation'), name);
  await go(page, 'Events');
  await expectText(page.getByRole('table'), MARKUP);
  expect(await page.locator('#app img').count()).toBe(0);
});

test('a broken change and a lost server each show as a banner', async () => {
  const page = await open();
  writeFileSync(dist, 'kind: [');
  await expectText(page.getByRole('alert'), /could not be loaded[^]*hub\.yaml/);
  await dev.interrupt();
  await expectText(page.getByRole('alert').first(), /does not answer/);
});
