// The public surface, written down so that a change to it shows in review: the API report and the spec's schema.
// `npm run contracts` rewrites them. With --check it fails if they are out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { prepareCheckout } from './prepare-checkout.mjs';
import { fromRoot, runTool } from './tools.mjs';

const isCheck = process.argv.includes('--check');
prepareCheckout();

const { specJsonSchema } = await import('../dist/src/spec/json-schema.js');
const schemaFile = fromRoot('contracts', 'spec.schema.json');
const schema = `${JSON.stringify(specJsonSchema(), null, 2)}\n`;
if (!isCheck) writeFileSync(schemaFile, schema);
const isSchemaCurrent = readFileSync(schemaFile, 'utf8') === schema;

const config = ['--config', fromRoot('contracts', 'api-extractor.json')];
const status = runTool('@microsoft/api-extractor', 'api-extractor', [
  'run',
  ...config,
  ...(isCheck ? [] : ['--local']),
]);

if (status !== 0 || !isSchemaCurrent) {
  console.error(
    'The public surface has changed. If you mean it to, run "npm run contracts" and commit contracts/.',
  );
  process.exitCode = 1;
}
