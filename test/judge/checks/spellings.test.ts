import { expect, test } from 'vitest';
import { levelCaseWarnings } from '../../../src/judge/checks/spellings.js';
import { problemFrom } from '../../support/frames.js';

test('names the levels that differ only in case, in any script, among the training rows', () => {
  const columns = {
    street: ['Straße', 'STRASSE', 'Οδός', 'ΟΔΌΣ', null, 'lane', 'lane', 'lane'],
    plan: ['pro', 'pró', 'basic', 'pro', 'pro', 'pro', 'pro', 'PRO'],
  };
  const warnings = levelCaseWarnings(problemFrom(columns, [0, 1, 0, 1, 0, 1, 0, 1], 2));
  expect(warnings).toMatchObject([{ code: 'case-variants', column: 'street' }]);
  expect(warnings[0].message).toContain('"STRASSE" and "Straße"; "ΟΔΌΣ" and "Οδός"');
});
