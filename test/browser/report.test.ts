import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { dayOfTraffic } from '../../testbed/traffic.js';
import { manifest, shopInput } from '../support/builders.js';
import { tierscale } from '../support/command.js';
import { folder, saved } from '../support/files.js';

const NAME = '</script></title><img src=x onerror="document.title=1">';
const GRAPH = shopInput({
  tiers: [
    { name: 'web', serviceDemand: '5ms', calls: [{ tier: 'app' }, { tier: 'db', times: 2 }] },
    { name: 'app', serviceDemand: '25ms', calls: [{ tier: 'db' }] },
    { name: 'db', serviceDemand: '6ms', waitTime: '2ms' },
  ],
});
const [errors, requests] = [[], []];
let browser, page;

function findBrowser() {
  const candidates = ['google-chrome', 'chromium'].flatMap((name) =>
    process.env.PATH.split(delimiter).map((dir) => join(dir, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error('install chromium, or name a browser in CHROMIUM');
  return found;
}

beforeAll(async () => {
  const trace = saved(
    '<b>day.csv',
    `time,rate\n${dayOfTraffic()
      .map((rate, minute) => `${60 * minute},${rate}`)
      .join('\n')}`,
  );
  const report = join(folder, 'report.html');
  const { status } = await tierscale(
    ['simulate', '-f', '-', '--trace', trace, '--report', report],
    JSON.stringify(manifest(GRAPH, { name: NAME })),
  );
  expect(status).toBe(0);
  browser = await chromium.launch({ executablePath: findBrowser(), args: ['--disable-quic'] });
  page = await browser.newPage();
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(report).href);
  await page.waitForSelector('[data-chart=response] canvas');
});
afterAll(() => browser?.close());

const pictures = (selector) =>
  page.locator(`${selector} canvas`).evaluateAll((canvases) => canvases.map((canvas) => canvas.toDataURL()));

it('draws every chart from the one file, with no errors', async () => {
  const drawn = await pictures('[data-chart]');
  expect(drawn).toHaveLength(6);
  // A blank canvas compresses to a few kilobytes.
  for (const picture of drawn) expect(picture.length).toBeGreaterThan(10_000);
  expect([errors, requests.length]).toEqual([[], 1]);
  expect(await page.locator('.scores tbody tr').count()).toBe(7);
});

it("keeps the user's text as text", async () => {
  expect(await page.locator('h1').textContent()).toContain(NAME);
  expect(await page.locator('header').textContent()).toContain('<b>day.csv');
  expect(await page.locator('img, header b').count()).toBe(0);
});

it('draws the call graph', async () => {
  expect(await page.locator('.graph .name').allTextContents()).toEqual(['web', 'app', 'db']);
  expect(await page.locator('.graph .call text').allTextContents()).toEqual(['', '×2', '']);
});

it('shows the policy that is chosen', async () => {
  const before = await pictures('[data-chart=response]');
  await page.locator('select').first().selectOption('paper');
  await expect
    .poll(async () => (await pictures('[data-chart=response]')).map((picture, index) => picture === before[index]))
    .toEqual([false, true]);
});

it('fits a phone', async () => {
  await page.setViewportSize({ width: 400, height: 800 });
  await expect.poll(() => page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(400);
});
