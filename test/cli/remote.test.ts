import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { listen } from '../../src/api/server.js';
import { Remote, runRemotely } from '../../src/cli/remote.js';
import { InputError } from '../../src/support/errors.js';
import { SPEC, testApi } from '../api/fixture.js';
import { startFaultyProxy } from '../store/faulty-proxy.js';

afterEach(() => vi.unstubAllEnvs());

async function serve(app, key?) {
  const server = await listen(app, { host: '127.0.0.1', port: 0, key });
  onTestFinished(server.close);
  return server.url;
}

it('starts one run and follows it to its result, through lost replies', async () => {
  const api = await testApi();
  const proxy = await startFaultyProxy(await serve(api.app));
  onTestFinished(proxy.stop);
  proxy.planned.push(
    { method: /POST/, fault: 'drop' },
    { method: /POST/, fault: 503 },
    { method: /GET/, fault: 'cut' },
  );
  const result = await runRemotely(proxy.endpoint, SPEC, {
    onProgress: () =>
      api.records.succeed(
        { runId: api.launched[0], status: 'succeeded', experiments: [], warnings: [], seconds: 7 },
        {},
      ),
  });
  expect(result).toMatchObject({ runId: api.launched[0], seconds: 7 });
  expect([proxy.planned, (await api.records.list()).length]).toEqual([[], 1]);
});

it("passes on the server's reason, as bad input when it is", async () => {
  const api = await testApi();
  const url = await serve(api.app);
  await expect(runRemotely(url, { ...SPEC, fold: 1 })).rejects.toMatchObject({ issues: [{ field: 'fold' }] });
  const failure = { code: 'missing-column', message: 'No such column.', badInput: true };
  const failed = runRemotely(url, SPEC, { onStart: ({ runId }) => api.records.fail(runId, failure) });
  await expect(failed).rejects.toEqual(new InputError(failure.code, failure.message));
  await expect(runRemotely(url, SPEC, { onStart: ({ runId }) => api.records.cancel(runId) })).rejects.toThrow(
    /cancelled/,
  );
});

it('takes its key from FANFOLD_KEY or the URL, and never shows it', async () => {
  const url = await serve((await testApi()).app, 'SECRET');
  vi.stubEnv('FANFOLD_KEY', '');
  await expect(new Remote(url).list(1)).rejects.toThrow(/needs a key/);
  await expect(new Remote(`${url}/api?code=SECRET2`).list(1)).rejects.toThrow(
    /^(?!.*SECRET).*did not accept/,
  );
  vi.stubEnv('FANFOLD_KEY', 'SECRET');
  expect(await new Remote(`${url}/api/`).list(1)).toEqual([]);
  expect(() => new Remote('http://example.test')).toThrow(/in the clear/);
});

it('follows no redirect', async () => {
  const elsewhere = vi.fn(() => Response.json({ runs: [] }));
  const target = await serve({ fetch: elsewhere });
  const url = await serve({
    fetch: () => new Response(null, { status: 307, headers: { Location: `${target}/api/runs` } }),
  });
  await expect(new Remote(url).list(1)).rejects.toThrow(/HTTP 307/);
  expect(elsewhere).not.toHaveBeenCalled();
});
