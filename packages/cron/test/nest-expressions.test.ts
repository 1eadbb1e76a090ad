import { expect, test } from '@jest/globals';
import { CronExpression } from '../../index.js';

test.each([
  ['@secondly', '* * * * * *'],
  ['@Minutely', '0 * * * * *'],
  ['@weekdays', '0 0 0 * * MON-FRI'],
  ['@weekends', '0 0 0 * * SAT,SUN'],
])('%s is refused with its equal', (macro, equal) => {
  expect(() => CronExpression.parse(macro)).toThrow(`write "${equal}".`);
  expect(() => CronExpression.parse(macro, { dialect: 'unix' })).toThrow(`"${equal}" with dialect: 'spring'`);
});

test.each([
  ['0 9 */1 * 1', '0 0 9 */1 * 1'],
  ['0 9 13 * 0-6', '0 0 9 13 * 0-6'],
])('%s fires daily, and the warning gives an expression that fires as in NestJS', (text, equal) => {
  expect(CronExpression.parse(text).warnings).toEqual([expect.stringContaining(`write "${equal}"`)]);
});
