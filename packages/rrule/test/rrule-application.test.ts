import { expect, test } from '@jest/globals';
import { temporaryFolder, writeFiles } from '../../../test/support/temporary-folder.js';
import { startActuator, startApp } from '../../actuator/test/harness.js';
import { Scheduled, SchedulingConfigurer } from '../../index.js';

const daily = (hour: number) => `FREQ=DAILY;BYHOUR=${hour};BYMINUTE=0;BYSECOND=0`;

class Reports {
  @Scheduled({ rrule: `$<reports.rule:${daily(9)}>` })
  send() {}
}

function configOf(files: Record<string, string>) {
  const dir = temporaryFolder();
  writeFiles(dir, files);
  return { dir };
}

test.each([
  ['the default of a placeholder', {}, '2030-01-01T09:00:00Z'],
  ['YAML', { 'application.yml': `reports.rule: ${daily(7)}` }, '2030-01-01T07:00:00Z'],
  [
    'a block of YAML',
    { 'application.yml': 'reports.rule: |\n  DTSTART;TZID=Asia/Tokyo:20300105T090000\n  RRULE:FREQ=WEEKLY\n' },
    '2030-01-05T00:00:00Z',
  ],
  [
    'properties',
    { 'application.properties': 'reports.rule=DTSTART:20300102T060000Z\\nRRULE:FREQ=DAILY' },
    '2030-01-02T06:00:00Z',
  ],
  ['.env', { '.env': `REPORTS_RULE=${daily(5)}` }, '2030-01-01T05:00:00Z'],
  [
    'a cron override',
    { 'application.yml': 'task.scheduling.tasks.Reports.send.cron: 0 4 * * *' },
    '2030-01-01T04:00:00Z',
  ],
])('a rule comes from %s', async (_, files, next) => {
  const { app, lines } = await startApp([Reports], { ...configOf(files), env: { TASK_SCHEDULING_ZONE: 'UTC' } });
  expect([app.tasks.get('Reports.send').nextRun, lines]).toEqual([new Date(next), []]);
});

test('a reload moves a rule, disables it, and keeps it when the new one is bad', async () => {
  const config = configOf({ 'application.yml': 'task.scheduling.zone: Asia/Kolkata' });
  const { app } = await startApp([Reports], config);
  const task = app.tasks.get('Reports.send');
  const edit = async (rule: string) => {
    writeFiles(config.dir, { 'application.yml': `task.scheduling.zone: Asia/Kolkata\nreports.rule: '${rule}'` });
    await app.config.reload().catch(() => {});
    return task.nextRun?.toISOString().slice(11, 16) ?? task.state;
  };
  expect([await edit(daily(6)), await edit(daily(25)), await edit('-')]).toEqual(['00:30', '00:30', 'disabled']);
});

test('a configurer adds one', async () => {
  class Tasks extends SchedulingConfigurer {
    configureTasks(registrar) {
      registrar.addRRuleTask(() => {}, `$<rule:${daily(9)}>`, { name: 'report', zone: 'Asia/Tokyo' });
    }
  }
  const { app } = await startApp([Tasks]);
  expect(app.tasks.get('report').nextRun).toEqual(new Date('2030-01-02T00:00:00Z'));
});

test('the actuator lists a rule and sets one, but not one that would end the task', async () => {
  const { app, call, post } = await startActuator([Reports]);
  const changes = { rrule: 'FREQ=WEEKLY;INTERVAL=2', startAt: '2029-12-23T09:00:00Z', zone: 'UTC' };
  expect((await post('scheduledtasks/Reports.send/reschedule', changes)).status).toBe(200);
  expect((await call('scheduledtasks')).json.custom).toMatchObject([{ trigger: 'rrule', rrule: changes.rrule }]);
  const ended = await post('scheduledtasks/Reports.send/reschedule', { rrule: 'FREQ=DAILY;COUNT=2' });
  expect([ended.status, app.tasks.get('Reports.send').nextRun]).toEqual([400, new Date('2030-01-06T09:00:00Z')]);
});
