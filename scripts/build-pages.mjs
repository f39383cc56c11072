// Bundles the report's styles and the dashboard's script and styles into dist/pages/.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { fromRoot } from './tools.mjs';

const inputList = fromRoot('dist/pages/inputs.json');

function isUpToDate() {
  try {
    const builtAt = statSync(inputList).mtimeMs;
    const inputs = JSON.parse(readFileSync(inputList, 'utf8'));
    return inputs.every((input) => statSync(fromRoot(input)).mtimeMs <= builtAt);
  } catch {
    return false;
  }
}

if (!isUpToDate()) {
  const { build } = await import('esbuild');
  const { metafile } = await build({
    absWorkingDir: fromRoot(),
    entryPoints: [
      { in: 'src/report/report.css', out: 'report' },
      { in: 'src/dashboard/client/dashboard.css', out: 'dashboard' },
      { in: 'src/dashboard/client/main.ts', out: 'dashboard' },
    ],
    outdir: 'dist/pages',
    bundle: true,
    minify: true,
    target: 'es2022',
    metafile: true,
  });
  writeFileSync(inputList, JSON.stringify(['scripts/build-pages.mjs', ...Object.keys(metafile.inputs)]));
}
