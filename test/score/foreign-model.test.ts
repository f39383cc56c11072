// A model file is data, even when its checksum is right.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeModelFile } from '../../src/publish/model-file.js';
import { loadModel } from '../../src/score/load-model.js';
import { homes, predictionsOf, toCsv, workshop } from './fixture.js';

const shop = await workshop();
const { experiments } = await shop.trainOnHomes([{ target: 'band', models: [{ learner: 'random-forest' }] }]);
const original = await loadModel(experiments[0].model.uri);
const rows = homes(20);

function loadEdited(edit) {
  const { members, ...head } = JSON.parse(readFileSync(experiments[0].model.uri, 'utf8')).model;
  edit({ ...head, ...members[0] });
  return loadModel(
    shop.write('.json', new TextDecoder().decode(writeModelFile(head, JSON.stringify(members)).bytes)),
  );
}

test.each([
  ['a subquery', `(SELECT count(*) FROM read_text('${shop.write('.txt', 'private')}'))`],
  ['a setting', "current_setting('threads')"],
  ['a second statement', '1); SELECT (1'],
  ['a huge text', "length(repeat('x', 1000000000))"],
])('%s is refused at loading, even in a derivation that nothing uses', async (_, sql) => {
  await expect(loadEdited(({ input }) => Object.assign(input.derive, { unused: sql }))).rejects.toMatchObject(
    {
      code: 'bad-expression',
      message: expect.stringContaining('is refused'),
    },
  );
});

test('an unknown kind, and a label that is not of its kind, are refused', async () => {
  const damaged = { code: 'damaged-model' };
  await expect(
    loadEdited(({ input }) => Object.assign(input.columns[0], { kind: 'constructor' })),
  ).rejects.toMatchObject(damaged);
  await expect(loadEdited(({ classes }) => Object.assign(classes, { kind: 'number' }))).rejects.toMatchObject(
    damaged,
  );
});

test('names, types and labels that look like SQL stay text', async () => {
  const name = `x"), error('ran') AS ("y`;
  const labels = ["'], error('ran'), ['", 'Top', 'top'];
  const model = await loadEdited(({ input, encoders, classes }) => {
    for (const column of input.columns) column.type = "INT), error('ran'), CAST(1 AS INT";
    input.columns.find((column) => column.name === 'area').name = name;
    encoders.find(({ column }) => column === 'area').column = name;
    classes.labels = labels;
  });
  const expected = predictionsOf((await original.predict(rows)).rows).map(
    (label) => labels[original.classes.indexOf(label)],
  );
  const renamed = rows.map(({ area, ...row }) => ({ ...row, [name]: area }));
  expect(predictionsOf((await model.predict(renamed)).rows)).toEqual(expected);

  const file = shop.write('.csv', toCsv(rows).replace('area', `"${name.replaceAll('"', '""')}"`));
  const scored = await shop.scoreFile(model, file);
  expect(predictionsOf(scored.rows)).toEqual(expected);
  expect(Object.keys(scored.rows[0]).slice(-2)).toEqual(['probability_Top', 'probability_top_2']);
});
