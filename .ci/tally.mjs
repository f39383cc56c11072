// Adds up the steps of .ci/run. A skipped test counts as failed, and so does a step that failed with no test to show.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.argv[2];
let passed = 0;
let failed = 0;
for (const file of readdirSync(folder).filter((name) => name.endsWith('.status'))) {
  const name = file.replace('.status', '');
  const succeeded = readFileSync(join(folder, file), 'utf8').trim() === '0';
  const reportFile = join(folder, `${name}.json`);
  const report = existsSync(reportFile) ? JSON.parse(readFileSync(reportFile, 'utf8')) : undefined;
  const ownPassed = report?.numPassedTests ?? Number(succeeded);
  const ownFailed = Math.max(report ? report.numTotalTests - ownPassed : 0, Number(!succeeded));
  console.log(
    `${name.padEnd(10)} ${ownFailed === 0 ? 'ok' : 'FAILED'} (${ownPassed} of ${ownPassed + ownFailed})`,
  );
  passed += ownPassed;
  failed += ownFailed;
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 && passed > 0 ? 0 : 1;
