import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { colours, labelFaults, PHONE, sidewaysScroll, tabTo, useChromium } from './chromium.js';
import { MARKUP, startKeyProxy, startService } from './service.js';

const open = useChromium();
let service: Awaited<ReturnType<typeof startService>>;
let straight: string;
let curved: string;

const priceSpec = (name: string, model: object, experiment = 'price') => ({
  name,
  source: { path: service.sales },
  experiments: [{ name: experiment, target: 'price', numeric: ['size'], models: [model] }],
});

beforeAll(async () => {
  service = await startService();
  straight = await service.finish(priceSpec('straight', { learner: 'linear-regression' }));
  curved = await service.finish(priceSpec(`curved ${'x'.repeat(150)}`, { learner: 'gradient-boosting' }));
});
afterAll(() => service?.stop());

const status = (page: Page, text: string) =>
  page.getByRole('status').getByText(text).waitFor({ timeout: 90_000 });

async function startSpec(page: Page, spec: object | string) {
  await page.getByLabel('From a spec').check();
  await page.getByLabel('Spec', { exact: true }).fill(typeof spec === 'string' ? spec : stringify(spec));
  await page.getByRole('button', { name: 'Start run' }).click();
}

async function openReport(page: Page, act = () => page.getByRole('link', { name: 'Open report' }).click()) {
  const [report] = await Promise.all([page.context().waitForEvent('page'), act()]);
  await report.getByRole('heading', { name: 'The run' }).waitFor();
  return report;
}

/** The error that a screen reader gives with the focused field. */
async function problemAtFocus(page: Page) {
  await page.locator('[aria-invalid="true"]:focus').waitFor();
  return page.evaluate(() => {
    const field = document.activeElement as HTMLInputElement;
    const described = field.getAttribute('aria-describedby')?.split(' ').at(-1) ?? '';
    return [field.labels?.[0].textContent, document.getElementById(described)?.textContent];
  });
}

describe('starting a run', () => {
  it('from a recipe, by keyboard alone, follows it and opens its report', async () => {
    const { page, requests } = await open(service.dashboard);
    await page.getByLabel('Recipe', { exact: true }).waitFor();
    await tabTo(page, 'Recipe');
    await page.keyboard.press('ArrowDown');
    await tabTo(page, 'Source');
    await page.keyboard.insertText(service.trips);
    await page.keyboard.press('Enter');
    await status(page, 'succeeded');
    expect(await page.locator('h1:focus').innerText()).toBe('tip-logistic');
    const score = await page.locator('.score').innerText();
    expect(await page.locator('.warnings').innerText()).toMatch(/leakage.*payment_type/s);

    await tabTo(page, 'Open report');
    const report = await openReport(page, () => page.keyboard.press('Enter'));
    expect(await report.locator('.score').innerText()).toBe(score);
    expect(await report.locator('figcaption').allInnerTexts()).toEqual(
      expect.arrayContaining(['Trips by passenger count', 'Tip against fare', 'ROC curve', 'Timeline']),
    );
    expect(await labelFaults(report)).toEqual([]);
    expect(requests.filter((url) => !url.startsWith(`${service.origin}/api/`))).toEqual([]);
  });

  it('shows each error at its field, and keeps what was typed', async () => {
    const { page } = await open(service.dashboard);
    await page.getByLabel('Source', { exact: true }).fill(service.trips);
    await page.getByLabel('Sample').fill('half');
    await page.keyboard.press('Enter');
    expect(await problemAtFocus(page)).toEqual(['Sample', expect.stringContaining('must be a number')]);

    await page.getByLabel('Sample').fill('');
    await page.getByLabel('Before').fill('soon');
    await page.keyboard.press('Enter');
    expect((await problemAtFocus(page))[0]).toBe('Before');

    await startSpec(page, priceSpec('typo', { learner: 'random-forrest' }));
    expect(await problemAtFocus(page)).toEqual([
      'Spec',
      expect.stringMatching(/experiments\[0\]\.models\[0\]\.learner: .*"random-forest"/),
    ]);
    await startSpec(page, 'source: [');
    expect(await problemAtFocus(page)).toEqual(['Spec', expect.stringContaining('not valid JSON or YAML')]);
    expect(await page.getByLabel('Spec', { exact: true }).inputValue()).toBe('source: [');
  });

  it('gives the cause of a failed run, and the spec back to mend', async () => {
    const { page } = await open(service.dashboard);
    const spec = { source: { path: service.sales }, experiments: [{ target: 'prise' }] };
    await startSpec(page, spec);
    await status(page, 'failed');
    expect(await page.locator('main').innerText()).toMatch(/prise.*"price"/s);
    await page.getByRole('link', { name: 'Back to the form' }).click();
    expect(await page.getByLabel('Spec', { exact: true }).inputValue()).toBe(stringify(spec));
  });

  it('shows progress, and cancels without publishing', async () => {
    const { page } = await open(service.dashboard);
    const params = {
      numIterations: 300,
      maxDepth: 8,
      learningRate: Array.from({ length: 900 }, (_, at) => (at + 1) / 1000),
    };
    await startSpec(page, priceSpec('long', { learner: 'gradient-boosting', params }, 'never'));
    await page
      .getByRole('progressbar', { name: /[1-9]\d* of 2,700 tasks done/ })
      .waitFor({ timeout: 90_000 });
    await tabTo(page, 'Cancel run');
    await page.keyboard.press('Enter');
    await status(page, 'cancelled');
    expect(await page.locator('h1:focus').count()).toBe(1);
    await page.getByRole('link', { name: 'Models' }).click();
    await page.getByRole('link', { name: 'price', exact: true }).waitFor();
    expect(await page.locator('main').innerText()).not.toContain('never');
  });

  it('keeps markup in run, column and category names as text on every page', async () => {
    const { page, requests } = await open(service.dashboard);
    const column = `kind ${MARKUP}`;
    const models = [{ learner: 'logistic-regression' }];
    await startSpec(page, {
      name: MARKUP,
      source: { path: service.sales },
      filter: [`"${column}" <> '<em>'`],
      plots: [{ kind: 'bar', x: column }],
      experiments: [
        { name: 'band', target: 'band', numeric: ['size'], categorical: [column], models },
        { name: 'kind', target: column, numeric: ['size'], models },
      ],
    });
    await status(page, 'succeeded');
    const runId = page.url().split('/').at(-1);
    const report = await openReport(page);
    expect(await report.locator('h1').innerText()).toBe(MARKUP);
    expect(await report.locator('.legend li').allInnerTexts()).toContain(MARKUP);
    expect(await report.locator('svg text').allTextContents()).toContain('</svg><em>');
    expect(await report.locator('img, em').count()).toBe(0);
    await report.close();

    for (const address of [
      '',
      'models',
      `runs/${runId}`,
      `compare/${straight}/${runId}`,
      `runs/${encodeURIComponent(MARKUP)}`,
    ]) {
      await page.goto(`${service.dashboard}#/${address}`);
      await page.locator('main').getByText(MARKUP).first().waitFor();
      expect(await page.locator('img, em').count()).toBe(0);
    }
    expect(requests.filter((url) => url.endsWith('/x'))).toEqual([]);
  });
});

describe('browsing', () => {
  it('compares two runs, chosen by keyboard', async () => {
    const { page } = await open(`${service.dashboard}/`);
    await page.getByRole('link', { name: 'straight' }).waitFor();
    for (const name of [`curved ${'x'.repeat(150)}, ${curved}`, `straight, ${straight}`]) {
      await tabTo(page, `Compare ${name}`);
      await page.keyboard.press('Space');
    }
    await tabTo(page, 'Compare');
    await page.keyboard.press('Enter');
    // The price is a square, which no straight line can follow.
    await page.getByText(/B has the better holdout RMSE/).waitFor();
    const learners = await page.getByRole('row', { name: 'Learner' }).getByRole('cell').allInnerTexts();
    expect(learners).toEqual(['linear-regression', 'gradient-boosting']);
  });

  it("lists a model's versions with their aliases, each leading to its run", async () => {
    const promotion = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{"version":1}',
    };
    await fetch(`${service.origin}/api/models/price/promote`, promotion);
    const { page } = await open(`${service.dashboard}#/models`);
    await page.getByRole('link', { name: 'price', exact: true }).click();
    await page.getByRole('row', { name: 'Version 1 production' }).getByRole('link').click();
    await page.getByRole('heading', { name: 'straight' }).waitFor();
  });

  it('pages through older runs', async () => {
    const failing = { source: { path: service.sales }, experiments: [{ target: 'absent' }] };
    for (let count = 0; count < 20; count++)
      await expect(service.finish(failing)).rejects.toThrow('"failed"');
    const { page } = await open(service.dashboard);
    const older = page.getByRole('button', { name: 'Show older runs' });
    await older.waitFor();
    expect(await page.locator('tbody tr').count()).toBe(20);
    await older.click();
    await page.getByRole('link', { name: 'straight' }).waitFor();
    expect(await older.count()).toBe(0);
  });

  it.each(['light', 'dark'] as const)('fits a phone and is legible in %s mode', async (colorScheme) => {
    const { page } = await open(service.dashboard, { ...PHONE, colorScheme });
    const views = [
      ['', 'Runs'],
      [`runs/${curved}`, 'curved'],
      [`compare/${straight}/${curved}`, 'Two runs compared'],
      ['models', 'Models'],
      ['models/price', 'price'],
    ];
    for (const [address, name] of views) {
      await page.goto(`${service.dashboard}#/${address}`);
      await page.getByRole('heading', { level: 1, name }).waitFor();
      const { brightness, contrast } = await colours(page);
      expect(brightness < 0.5).toBe(colorScheme === 'dark');
      expect(contrast).toBeGreaterThanOrEqual(4.5);
      expect(await sidewaysScroll(page)).toBe(0);
    }
  });

  it('says when the service is out of reach, and recovers by itself', async () => {
    const { page } = await open(`${service.dashboard}#/models`);
    await page.getByRole('heading', { name: 'Models' }).waitFor();
    await page.context().setOffline(true);
    await page.getByRole('link', { name: 'Runs' }).click();
    await page.getByText('The service did not answer').waitFor();
    await page.context().setOffline(false);
    await page.getByRole('heading', { name: 'Recent runs' }).waitFor();
    expect(await page.getByText('The service did not answer').count()).toBe(0);
  });
});

it('asks for the function key, and keeps it out of every URL', async () => {
  const key = 'synthetic_Key-1234==';
  const proxy = await startKeyProxy(service.origin, key);
  onTestFinished(proxy.stop);
  const { page, requests } = await open(`${proxy.dashboard}#/runs/${straight}`);
  const enter = async (text: string) => {
    await page.locator('input[type="password"]:focus').waitFor();
    await page.keyboard.insertText(text);
    await page.keyboard.press('Enter');
  };
  await enter('wrong');
  await page.getByText('That key was not accepted.').waitFor();
  await enter(` ${key} `);
  await status(page, 'succeeded');

  await page.reload();
  const report = await openReport(page);
  expect(await report.locator('h1').innerText()).toBe('straight');
  expect(await labelFaults(report)).toEqual([]);
  await report.getByRole('link', { name: 'Run', exact: true }).click();
  await expect.poll(() => report.evaluate(() => window.scrollY)).toBeGreaterThan(0);

  expect(proxy.urls).toContain(`/api/fanfold/runs/${straight}/report`);
  expect([...proxy.urls, ...requests, page.url(), report.url()].join()).not.toContain('synthetic_Key');
  expect(await page.evaluate(() => localStorage.length + document.cookie.length)).toBe(0);
});
