import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { loadConfig } from '../../config/index.js';
import { definitionReaders, NESTED_OPTIONS } from '../../scheduling/index.js';
import { readSettings } from '../src/read-settings.js';
import { EXECUTORS, SCHEDULERS, SETTINGS } from '../src/setting-table.js';
import { settingsSchema } from './schema/settings-schema.js';
import { TASK_KEYS } from './schema/task-schema-table.js';

const require = createRequire(import.meta.url);
const root = path.dirname(require.resolve('../../../package.json'));
const read = (file) => readFileSync(path.join(root, file), 'utf8');
const camel = (key) => key.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

function withTables(page) {
  for (const [name, rows] of Object.entries({ SETTINGS, SCHEDULERS: SCHEDULERS.rows, EXECUTORS: EXECUTORS.rows })) {
    const lines = Object.entries(rows).map(([key, row]) => `| \`${key}\` | ${row.byDefault} | ${row.description} |`);
    const table = ['| Key | Default | Meaning |', '| - | - | - |', ...lines].join('\n');
    const [start, end] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
    page = `${page.split(start)[0]}${start}\n\n${table}\n\n${end}${page.split(end)[1]}`;
  }
  return page;
}

if (process.env.UPDATE_SETTINGS) {
  writeFileSync(path.join(root, 'schema.json'), JSON.stringify(settingsSchema()));
  writeFileSync(path.join(root, 'docs/settings.md'), withTables(read('docs/settings.md')));
  const prettier = require.resolve('prettier/bin/prettier.cjs');
  execFileSync(process.execPath, [prettier, '--write', 'schema.json', 'docs/settings.md'], { cwd: root });
}

const schema = JSON.parse(read('schema.json'));
const validate = new Ajv({ strictKeywords: true }).compile(schema);
const errorsOf = (data) => (validate(data) ? [] : validate.errors);
const nested = (key, value) => key.split('.').reduceRight((inner, part) => ({ [part]: inner }), value);

test('schema.json is current (UPDATE_SETTINGS=1 rewrites it)', () => {
  expect(schema).toEqual(settingsSchema());
});

test('the tables of docs/settings.md are current (UPDATE_SETTINGS=1 rewrites them)', () => {
  const unpadded = (page) => page.replace(/ +/g, ' ').replace(/-+ \|/g, '- |');
  expect(unpadded(read('docs/settings.md'))).toBe(unpadded(withTables(read('docs/settings.md'))));
});

test('the schema has every option of a task, and no other', () => {
  const options = Object.keys(definitionReaders)
    .flatMap((option) => [option, ...(NESTED_OPTIONS[option]?.members ?? []).map((member) => `${option}.${member}`)])
    .filter((option) => !['component', 'gate', 'name', 'exclude', 'exclude.when', 'retry.when'].includes(option));
  expect(Object.keys(TASK_KEYS).map(camel).sort()).toEqual(['ref', 'method', ...options].sort());
});

const samples = ['docs/settings.md', 'docs/config-tasks.md']
  .flatMap((page) => [...read(page).matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => [page, text]))
  .filter(([, text]) => /^ *task/m.test(text));

test.each(samples)('a sample of %s suits the schema and the application', async (_page, text) => {
  const properties = parse(text);
  expect(errorsOf(properties)).toEqual([]);
  const { faults, warnings } = readSettings(await loadConfig({ properties, env: {}, argv: [] })).report;
  expect([...faults, ...warnings]).toEqual([]);
});

test("the config-only example's file suits the schema", () => {
  expect(errorsOf(parse(read('examples/config-only/application.yml')))).toEqual([]);
});

const allKeys = [
  ...Object.keys(SETTINGS),
  ...[SCHEDULERS, EXECUTORS].flatMap(({ prefix, rows }) => Object.keys(rows).map((key) => `${prefix}.a.${key}`)),
  ...Object.keys(TASK_KEYS).map((key) => `task.scheduling.tasks.a.${key}`),
];

test.each(allKeys)('%s takes a placeholder in every spelling, and no list of numbers', (key) => {
  for (const spelling of [key, camel(key), `spring.${key}`]) {
    for (const value of ['${a:1}', '$<a>']) expect(errorsOf(nested(spelling, value))).toEqual([]);
    expect(validate(nested(spelling, [1]))).toBe(false);
  }
});

test.each([
  ['task.scheduling.pool.size', [1, '4'], [0, '0', 1.5, 'many']],
  ['task.scheduling.enabled', [false, 'Off', 1], ['maybe', 2]],
  ['task.execution.pool.keep-alive', [0, '60s', 'PT1M', '1h 30m'], [-1, 'soon']],
  ['task.execution.pool.rejection-policy', ['CALLER_RUNS', 'caller-runs'], ['WAIT']],
  ['task.execution.simple.concurrency-limit', [-1, 3], [0, -2]],
  ['task.execution.executors.a.pool-size', [10, '10', '0-25'], [0, '5-', 'x']],
  ['task.scheduling.pool.sise', [], [1]],
  ['task.execution.executors.a.poolsise', [], [1]],
  ['task.mine', [1], []],
])('the schema and the application agree on %s', async (key, good, bad) => {
  for (const value of [...good, ...bad]) {
    const { faults } = readSettings(await loadConfig({ properties: { [key]: value }, env: {}, argv: [] })).report;
    const valid = good.includes(value);
    expect([value, validate(nested(key, value)), faults.length === 0]).toEqual([value, valid, valid]);
  }
});

test('a task whose name has a dot is checked, and so is a dotted key at the top', () => {
  const task = (options) => ({ task: { scheduling: { tasks: { 'Reports.daily': options } } } });
  expect(validate(task({ cron: '-', retry: { maxRetries: 2 }, overlap: 'skip' }))).toBe(true);
  expect(validate(task({ corn: '-' }))).toBe(false);
  expect(validate({ task: { scheduling: { tasks: { 'Reports.daily.cron': '-' } } } })).toBe(true);
  expect(validate({ 'spring.task.scheduling': { pool: { size: 1 } } })).toBe(true);
  expect(validate({ 'spring.task.scheduling': { pool: { size: 0 } } })).toBe(false);
});
