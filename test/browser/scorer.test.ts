// The plain scorer in Chromium, under a policy that allows no eval and no inline script.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { fromRoot } from '../../scripts/tools.mjs';
import { builtFile } from '../../src/support/package.js';
import { commandScores, customers, expectSameScores, succeed, trainModels } from '../publish/js/trained.js';
import { scratchFolder } from '../support/runs.js';
import { PHONE, sidewaysScroll, useChromium } from './chromium.js';

const open = useChromium();
const scratch = scratchFolder();

async function serve(files) {
  const server = createServer(({ url }, response) => {
    const type = url === '/' ? 'text/html' : 'text/javascript';
    const policy = "default-src 'none'; script-src 'self'; connect-src 'self'";
    response.writeHead(200, { 'content-type': type, 'content-security-policy': policy }).end(files[url]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

test('a page and a worker score as the command does, in any time zone', async () => {
  const [state, risk] = await trainModels(scratch);
  const rows = customers(20, 2);
  const url = await serve({
    '/': '<!doctype html><script type="module" src="page.js"></script>',
    '/score.js': readFileSync(builtFile('lib', 'score.js')),
    '/state.json': readFileSync(state),
    '/risk.json': readFileSync(risk),
    '/both.js': `import { createScorer } from './score.js';
      const score = async (file, options) =>
        (await createScorer(await (await fetch(file)).json()).predict(${JSON.stringify(rows)}, options)).rows;
      export default Promise.all([score('state.json', { explain: true }), score('risk.json', { interval: 0.8 })]);`,
    '/worker.js': "import scores from './both.js'; postMessage(await scores);",
    '/page.js': `import scores from './both.js';
      const worker = new Worker('worker.js', { type: 'module' });
      window.results = Promise.all([scores, new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)))]);`,
  });
  const { page } = await open(url, { timezoneId: 'Pacific/Auckland' });
  const states = await commandScores(scratch, state, rows, '--explain');
  const risks = await commandScores(scratch, risk, rows, '--interval', '0.8');
  const results = await page.evaluate(() => window.results);
  expect(results).toHaveLength(2);
  for (const [ownStates, ownRisks] of results) {
    expectSameScores(ownStates, states);
    expectSameScores(ownRisks, risks);
  }
});

test('the example page scores as you type', async () => {
  const [folder, store] = [scratch('web-page'), scratch('churn-store')];
  cpSync(fromRoot('examples', 'web-page'), folder, { recursive: true });
  await succeed('run', fromRoot('examples', 'churn.yaml'), '--store', store, '--no-checks');
  await succeed('export', 'churn', '--format', 'js', '--out', `${folder}/model.js`, '--store', store);
  const server = spawn(process.execPath, [`${folder}/serve.mjs`, '0']);
  onTestFinished(() => void server.kill());
  const { page, requests } = await open(String(await once(server.stdout, 'data')).trim(), PHONE);

  const chance = async () => Number.parseFloat(await page.locator('output').innerText());
  await expect.poll(chance).toBeGreaterThan(0);
  const [before, loaded] = [await chance(), requests.length];
  await page.getByLabel('Last note').fill('called on Fri about sync: asked for training');
  await expect.poll(chance).toBeLessThan(before);
  const reasons = (await page.locator('td').allInnerTexts()).map(Number);
  expect(reasons.reduce((sum, points) => sum + points)).toBeCloseTo(await chance(), 0);
  expect(requests).toHaveLength(loaded);
  expect(await sidewaysScroll(page)).toBe(0);
});
