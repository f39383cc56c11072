// The ways to take a sample of a peer.
import { fromRoot } from '../../scripts/tools.mjs';
import { execute, MissingPeer, runJob } from './processes.mjs';
import { THREADS } from './workspace.mjs';

/** The folder where the pipeline's own rows, folds and holdout of a spec lie as raw binary. */
export function exportedRows(workspace, spec) {
  const { models: _, ...experiment } = spec.experiments[0];
  return workspace.once(JSON.stringify({ ...spec, experiments: [experiment] }), async () => {
    const folder = workspace.newPath('rows');
    await runJob('export-rows', { spec, folder });
    return folder;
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
    ...settings,
  });
}
