import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith } from '../../../test/support/describe-with.js';
import { root } from '../../../test/support/paths.js';
import { temporaryFolder } from '../../../test/support/temporary-folder.js';
import { sample } from './metrics-harness.js';

describeWith('promtool')('promtool', () => {
  const promtool = (args, input?) => {
    const { status, stdout, stderr } = spawnSync('promtool', args, { cwd: root, input, encoding: 'utf8' });
    return status === 0 ? 'passed' : stdout + stderr;
  };
  test('accepts the output', async () => expect(promtool(['check', 'metrics'], await sample())).toBe('passed'));
  test('accepts the rules', () => expect(promtool(['check', 'rules', 'monitoring/alert-rules.yml'])).toBe('passed'));
  test('sees the rules fire', () =>
    expect(promtool(['test', 'rules', 'packages/actuator/test/alert-rules.yml'])).toBe('passed'));
  test("parses the dashboard's queries", () => {
    const { panels } = JSON.parse(readFileSync(path.join(root, 'monitoring/grafana-dashboard.json'), 'utf8'));
    const rules = panels
      .flatMap(({ targets }) => targets)
      .map(({ expr }, index) => ({ record: `query${index}`, expr: expr.replaceAll('$__rate_interval', '5m') }));
    const file = path.join(temporaryFolder(), 'queries.yml');
    writeFileSync(file, JSON.stringify({ groups: [{ name: 'dashboard', rules }] }));
    expect(promtool(['check', 'rules', file])).toBe('passed');
  });
});
