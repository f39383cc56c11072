// Writes a spec's rows for peers/rows.py: one file of doubles for each column.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadData, numericColumns } from './problem.mjs';

export async function run({ spec, folder }) {
  const problem = await loadData(spec);
  const columns = numericColumns(problem);
  const write = (name, values) => writeFileSync(join(folder, `${name}.f64`), new Float64Array(values));
  mkdirSync(folder);
  for (const [index, { values }] of columns.entries()) write(index, values);
  write('target', problem.target);
  write('fold', problem.folds.scoredIn);
  const layout = {
    trainRows: problem.train.length,
    classes: problem.classes,
    folds: problem.folds.count,
    levels: columns.map(({ levels }) => levels),
  };
  writeFileSync(join(folder, 'layout.json'), JSON.stringify(layout));
}
