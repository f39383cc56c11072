// Drives the machine's own Chromium, and checks what only a browser can tell about a page.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe', 'msedge.exe'];

export const PHONE = { viewport: { width: 360, height: 740 } };
const DESK = { width: 1280, height: 800 };

function findChromium(): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  const found = process.env.FANFOLD_TEST_CHROMIUM || onPath;
  if (!found)
    throw new Error('No Chromium is on PATH. Install it, or set FANFOLD_TEST_CHROMIUM to its program.');
  return found;
}

/** Starts one browser for the calling test file. Each page has a context of its own, and may throw no error. */
export function useChromium() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findChromium(),
      // No name resolves, so that neither the browser nor a page can reach past loopback.
      args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    });
  });
  afterAll(() => browser?.close());

  return async (url: string, options: BrowserContextOptions = {}) => {
    const context = await browser.newContext(options);
    const requests: string[] = [];
    const faults: string[] = [];
    context.on('request', (request) => requests.push(request.url()));
    context.on('weberror', (error) => faults.push(error.error().message));
    context.on('console', (message) => {
      if (message.text().includes('Content Security Policy')) faults.push(message.text());
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const page = await context.newPage();
    await page.goto(url);
    return { page, requests };
  };
}

export function sidewaysScroll(page: Page): Promise<number> {
  return page.evaluate(() =>
    Math.max(0, document.documentElement.scrollWidth - document.documentElement.clientWidth),
  );
}

/** What axe finds, and any sideways scroll: on a phone in dark mode, and then on a desk in light mode. */
export async function accessFaults(page: Page): Promise<string[]> {
  const faults: string[] = [];
  if (await page.evaluate(() => !('axe' in window))) await page.evaluate(axe.source);
  for (const [viewport, colorScheme] of [
    [PHONE.viewport, 'dark'],
    [DESK, 'light'],
  ] as const) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate<axe.AxeResults>('axe.run()');
    faults.push(...violations.map(({ id, nodes }) => `${colorScheme}: ${id} in ${nodes[0].html}`));
    if ((await sidewaysScroll(page)) > 0) faults.push(`sideways scroll at ${viewport.width} px`);
  }
  return faults;
}

/** Presses Tab until the control with this text or label has focus. */
export async function tabTo(page: Page, name: string): Promise<void> {
  for (let presses = 0; presses < 80; presses++) {
    await page.keyboard.press('Tab');
    const focused = await page.evaluate(() => {
      const control = document.activeElement as HTMLInputElement;
      const label = control.ariaLabel ?? (control.labels?.[0] ?? control).textContent;
      return { label: label.trim(), outline: getComputedStyle(control).outlineStyle };
    });
    if (focused.label !== name) continue;
    expect(focused.outline).not.toBe('none');
    return;
  }
  throw new Error(`The Tab key never reached "${name}".`);
}

/** The page's brightness from 0 to 1, and the lowest WCAG contrast ratio of any text on it. */
export function colours(page: Page): Promise<{ brightness: number; contrast: number }> {
  return page.evaluate(() => {
    const luminance = (colour: string) => {
      const [r, g, b] = (colour.match(/[\d.]+/g) ?? []).map(
        (channel) => ((Number(channel) / 255 + 0.055) / 1.055) ** 2.4,
      );
      return 0.2126 * r + 0.7152 * g + 0.0722 * b;
    };
    const behind = (element: Element): string => {
      const colour = getComputedStyle(element).backgroundColor;
      return colour === 'rgba(0, 0, 0, 0)' ? behind(element.parentElement as Element) : colour;
    };
    const ratios = [...document.body.querySelectorAll('*')]
      .filter((element) => element.checkVisibility())
      .filter((element) => [...element.childNodes].some((node) => node instanceof Text && node.data.trim()))
      .map((element) => {
        const { color, fill } = getComputedStyle(element);
        const pair = [luminance(element instanceof SVGElement ? fill : color), luminance(behind(element))];
        return (Math.max(...pair) + 0.05) / (Math.min(...pair) + 0.05);
      });
    return { brightness: luminance(behind(document.body)), contrast: Math.min(...ratios) };
  });
}

/** Plot labels that run into each other, fall outside their drawing, or are too small to read. */
export function labelFaults(page: Page): Promise<string[]> {
  return page.evaluate(() => {
    /** The label's box as `frame` sees it, which is exact for two labels with the same slant. */
    const boxOf = (label: SVGGraphicsElement, frame: SVGGraphicsElement) => {
      const { x, y, width, height } = label.getBBox();
      const matrix = (frame.getScreenCTM() as DOMMatrix)
        .inverse()
        .multiply(label.getScreenCTM() as DOMMatrix);
      const corners = [x, x + width].flatMap((left) =>
        [y + 1.5, y + height - 1.5].map((top) => new DOMPoint(left, top).matrixTransform(matrix)),
      );
      const [xs, ys] = [corners.map((corner) => corner.x), corners.map((corner) => corner.y)];
      return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
    };
    const meets = (a: SVGGraphicsElement, b: SVGGraphicsElement) => {
      const [one, other] = [boxOf(a, a), boxOf(b, a)];
      return (
        one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom
      );
    };
    const drawings = [...document.querySelectorAll('svg')].filter((svg) => svg.checkVisibility());
    if (drawings.length === 0) return ['there are no plots'];
    return drawings.flatMap((svg) => {
      const { width, height } = svg.viewBox.baseVal;
      const labels = [...svg.querySelectorAll('text')];
      const pixels = (Number.parseFloat(getComputedStyle(svg).fontSize) * svg.clientWidth) / width;
      const faults = labels.flatMap((label, index) => {
        const { left, right, top, bottom } = boxOf(label, svg);
        const outside = left < -1 || top < -1 || right > width + 1 || bottom > height + 1;
        const met = labels.slice(index + 1).filter((other) => meets(label, other) && meets(other, label));
        return [...(outside ? ['the edge'] : []), ...met.map((other) => other.textContent)].map(
          (obstacle) => `"${label.textContent}" meets "${obstacle}"`,
        );
      });
      if (pixels < 9.5) faults.push(`text is ${pixels} px`);
      return faults.map((fault) => `${svg.closest('figure')?.firstChild?.textContent}: ${fault}`);
    });
  });
}
