import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { renderReport } from '../../src/report/render.js';
import { type Shape, syntheticRun } from '../report/synthetic-run.js';
import { accessFaults, colours, labelFaults, PHONE, sidewaysScroll, tabTo, useChromium } from './chromium.js';

const open = useChromium();
const folder = mkdtempSync(join(tmpdir(), 'fanfold-report-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function reportFile(shape: Shape = {}): Promise<string> {
  const { result, details } = syntheticRun(shape);
  const file = join(folder, 'report.html');
  writeFileSync(file, await renderReport(result, details));
  return pathToFileURL(file).href;
}

describe('a report on disk', () => {
  it('asks for nothing but itself, and needs no script', async () => {
    const url = await reportFile();
    const { page, requests } = await open(url, { javaScriptEnabled: false });
    expect(
      await page.getByRole('img', { name: 'Plot of True positive rate against False positive rate' }).count(),
    ).toBe(2);
    expect(requests).toEqual([url]);
  });

  it.each<[string, Shape]>([
    ['ordinary names', {}],
    ['100 classes and thousands of tasks', { classes: [100], tasks: 6000, features: 300, candidates: 300 }],
    ['long names with no spaces', { classes: [0, 8], named: (name) => `${'W'.repeat(300)}${name}` }],
    ['long lower-case names', { classes: [0, 3], named: (name) => `${name}_${'background_'.repeat(9)}` }],
  ])('has no clipped or overlapping label, and no sideways scroll on a phone, with %s', async (_, shape) => {
    const { page } = await open(await reportFile(shape), { viewport: { width: 1280, height: 800 } });
    expect(await labelFaults(page)).toEqual([]);
    await page.setViewportSize(PHONE.viewport);
    await page.locator('details').evaluateAll((all) => all.map((each) => each.setAttribute('open', '')));
    expect(await labelFaults(page)).toEqual([]);
    expect(await sidewaysScroll(page)).toBe(0);
  });

  it('has room for a wide font, though not for any size of it', async () => {
    const { page } = await open(await reportFile({ classes: [0, 100] }));
    await page.addStyleTag({ content: 'body { font-family: "DejaVu Sans", Verdana }' });
    expect(await labelFaults(page)).toEqual([]);
    await page.addStyleTag({ content: '.chart svg { font-size: 28px }' });
    const faults = (await labelFaults(page)).join();
    expect(faults).toContain('meets "the edge"');
    expect(faults).toContain('"level 0" meets "level 1"');
  });

  it('follows the colour scheme, with legible text in both', async () => {
    const { page } = await open(await reportFile(), { colorScheme: 'light' });
    const light = await colours(page);
    await page.emulateMedia({ colorScheme: 'dark' });
    const dark = await colours(page);
    expect(light.brightness).toBeGreaterThan(0.9);
    expect(dark.brightness).toBeLessThan(0.05);
    expect(Math.min(light.contrast, dark.contrast)).toBeGreaterThanOrEqual(4.5);
  });

  it('passes an accessibility check', async () => {
    const { page } = await open(await reportFile({ classes: [2] }));
    expect(await accessFaults(page)).toEqual([]);
  });

  it('works by keyboard', async () => {
    const { page } = await open(await reportFile());
    await tabTo(page, 'Run');
    await page.keyboard.press('Enter');
    expect(await page.locator('pre').isVisible()).toBe(false);
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    expect(await page.locator('pre').innerText()).toContain('name: synthetic');
  });
});
