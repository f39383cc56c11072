// The ways to take a sample of a peer.
import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fromRoot } from '../../scripts/tools.mjs';
import { execute, MissingPeer, runJob } from './processes.mjs';
import { THREADS } from './workspace.mjs';

const LIGHTGBM_LIBRARIES = {
  'linux-x64': ['linux-x64', 'native', 'lib_lightgbm.so'],
  'darwin-x64': ['osx-x64', 'native', 'lib_lightgbm.dylib'],
  'win32-x64': ['win-x64', 'native', 'lib_lightgbm.dll'],
};
export const LIGHTGBM_VERSION = '4.7.0';

/** The folder where the pipeline's own rows, folds and holdout of a spec lie as raw binary. */
export function exportedRows(workspace, spec) {
  const { models: _, ...experiment } = spec.experiments[0];
  return workspace.once(JSON.stringify({ ...spec, experiments: [experiment] }), async () => {
    const folder = workspace.newPath('rows');
    await runJob('export-rows', { spec, folder });
    return folder;
  });
}

/** The native library of LightGBM's NuGet package, which is restored once and kept in .cache. */
export function lightgbmLibrary(workspace) {
  return workspace.once('lightgbm', async () => {
    const runtime = LIGHTGBM_LIBRARIES[`${process.platform}-${process.arch}`];
    if (!runtime) throw new MissingPeer("LightGBM's NuGet package has no library for this machine.");
    const folder = fromRoot('.cache', 'lightgbm');
    const library = join(folder, 'packages', 'lightgbm', LIGHTGBM_VERSION, 'runtimes', ...runtime);
    if (existsSync(library)) return library;
    mkdirSync(folder, { recursive: true });
    copyFileSync(fromRoot('bench', 'peers', 'lightgbm.csproj'), join(folder, 'lightgbm.csproj'));
    const args = ['restore', '--packages', 'packages', `-p:LightGbmVersion=${LIGHTGBM_VERSION}`];
    const env = { ...process.env, DOTNET_CLI_TELEMETRY_OPTOUT: '1' };
    await execute('dotnet', args, { cwd: folder, env }).catch((error) => {
      throw new MissingPeer(`LightGBM needs the .NET SDK and NuGet, for "dotnet restore": ${error.message}`);
    });
    return library;
  });
}

export async function runPython(workspace, request, script = 'main.py') {
  // These two pin OpenBLAS to an older processor's kernels, which would slow the peers.
  const { OPENBLAS_CORETYPE: _, OPENBLAS_L2_SIZE: __, ...inherited } = process.env;
  const env = { ...inherited, OMP_NUM_THREADS: THREADS, OPENBLAS_NUM_THREADS: THREADS };
  const args = ['-B', fromRoot('bench', 'peers', script), JSON.stringify({ threads: THREADS, ...request })];
  const { stdout } = await execute(workspace.python, args, { env }).catch((error) => {
    if (error.code !== 'ENOENT') throw error;
    throw new MissingPeer(`There is no ${workspace.python}. Name a Python with --python.`);
  });
  const reply = JSON.parse(stdout.trim().split('\n').at(-1));
  if (reply.missing) throw new MissingPeer(reply.missing);
  return reply;
}

/** Runs a job of peers/main.py on a spec's rows and parameters. */
export async function python(workspace, job, spec, settings = {}) {
  return runPython(workspace, {
    job,
    rows: await exportedRows(workspace, spec),
    params: spec.experiments[0].models[0].params,
    ...(settings.library === 'lightgbm' && { lightgbm: await lightgbmLibrary(workspace) }),
    ...settings,
  });
}
