// The public surface, written down so that a change to it shows in review: the API reports and the spec's schema.
// `npm run contracts` rewrites them. With --check it fails if they are out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { prepareCheckout } from './prepare-checkout.mjs';
import { fromRoot } from './tools.mjs';

/** Each report, and the types of the entry that it describes. */
const REPORTS = { fanfold: 'dist/src/index.d.ts', 'fanfold-score': 'dist/src/model/scorer.d.ts' };

const isCheck = process.argv.includes('--check');
prepareCheckout();

const { specJsonSchema } = await import('../dist/src/spec/json-schema.js');
const schemaFile = fromRoot('contracts', 'spec.schema.json');
const schema = `${JSON.stringify(specJsonSchema(), null, 2)}\n`;
if (!isCheck) writeFileSync(schemaFile, schema);
const isSchemaCurrent = readFileSync(schemaFile, 'utf8') === schema;

const { Extractor, ExtractorConfig } = await import('@microsoft/api-extractor');
const configFile = fromRoot('contracts', 'api-extractor.json');
const reports = Object.entries(REPORTS).map(([name, entry]) => {
  const settings = ExtractorConfig.loadFile(configFile);
  settings.mainEntryPointFilePath = fromRoot(entry);
  settings.compiler.overrideTsconfig.files = [entry];
  settings.apiReport.reportFileName = name;
  const config = ExtractorConfig.prepare({
    configObject: settings,
    configObjectFullPath: configFile,
    packageJsonFullPath: fromRoot('package.json'),
  });
  return Extractor.invoke(config, { localBuild: !isCheck });
});

if (!isSchemaCurrent || !reports.every(({ succeeded }) => succeeded)) {
  console.error(
    'The public surface has changed. If you mean it to, run "npm run contracts" and commit contracts/.',
  );
  process.exitCode = 1;
}
