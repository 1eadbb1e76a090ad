import { inspect } from 'node:util';
import fc from 'fast-check';
import { ConfigError } from '../index.js';
import { consoleWarnings, failure, load, orderOf } from './fixtures.js';

const TASK = 'http://www.springframework.org/schema/task';
const beans = (body) =>
  `<beans xmlns="http://www.springframework.org/schema/beans" xmlns:task="${TASK}">\n${body}\n</beans>\n`;
const tasks = (...attributes) =>
  `<task:scheduled-tasks>${attributes.map((text) => `<task:scheduled ${text}/>`).join('')}</task:scheduled-tasks>`;
const loadXml = (content, options = {}, more = {}) =>
  load({ 'tasks.xml': content, ...more }, { files: ['tasks.xml'], ...options });
const values = (config) => Object.fromEntries(config.entries().map(({ key, rawValue }) => [key, rawValue]));
const crons = (config) =>
  config
    .childrenOf('task.scheduling.tasks')
    .flatMap(({ rest, rawValue }) => (/cron$/.test(rest) ? `${rest}=${rawValue}` : []));

test('each element becomes keys, with the line of each attribute', async () => {
  const config = await loadXml(
    beans(`<task:annotation-driven executor="e" scheduler="s" exception-handler="h" mode="proxy" proxy-target-class="true"/>
      <task:scheduler
        id="s"/>
      <task:executor id="e" pool-size="5-25" queue-capacity="100"
        keep-alive="\${idle:30}" rejection-policy="CALLER_RUNS"/>
      <task:executor id="plain" pool-size=""/><task:executor id="queued" queue-capacity="0" keep-alive="5"/>
      <bean id="b" class="B"><property name="p"><task:executor id="inner"/></property></bean>
      <x:annotation-driven xmlns:x="urn:other" any="1"/>
      <scheduled-tasks xmlns="${TASK}" scheduler="s">
        <scheduled ref="a" method="one" cron=" \${cron} "/>
        <scheduled ref="a" method="two" fixed-delay="5" initial-delay="1"/>
        <t:scheduled xmlns:t="${TASK}" ref="__proto__" method="x" trigger="t"/>
      </scheduled-tasks>`),
  );
  const below = (prefix, object) => Object.entries(object).map(([key, value]) => [`task.${prefix}.${key}`, value]);
  expect(Object.entries(values(config))).toEqual([
    ['task.annotation-driven', 'true'],
    ['task.execution.executor', 'e'],
    ['task.scheduling.scheduler', 's'],
    ['task.execution.exception-handler', 'h'],
    ['task.scheduling.schedulers.s.pool-size', '1'],
    ...below('execution.executors', {
      'e.pool-size': '5-25',
      'e.queue-capacity': '100',
      'e.keep-alive': '${idle:30}s',
      'e.rejection-policy': 'CALLER_RUNS',
      'plain.pool-size': '1',
      'queued.pool-size': '1-2147483647',
      'queued.queue-capacity': '0',
      'queued.keep-alive': '5s',
    }),
    ...below('scheduling.tasks.a.one', { ref: 'a', method: 'one', cron: '${cron}', scheduler: 's' }),
    ...below('scheduling.tasks.a.two', {
      ref: 'a',
      method: 'two',
      'fixed-delay': '5',
      'initial-delay': '1',
      scheduler: 's',
    }),
    ...below('scheduling.tasks.__proto__.x', { ref: '__proto__', method: 'x', trigger: 't', scheduler: 's' }),
  ]);
  expect(config.get('task.execution.executors.e.keep-alive')).toBe('30s');
  expect(config.originOf('task.execution.executors.e.keep-alive')).toBe('tasks.xml:6');
  expect(config.originOf('task.scheduling.schedulers.s.pool-size')).toBe('tasks.xml:3');
});

test('repeats stay separate tasks, but a file counts once and has no profile variant', async () => {
  const job = (cron) => `ref="myJob" method="run" cron="${cron}"`;
  const config = await loadXml(
    beans(`<import resource="classpath:spring/more.xml"/>${tasks(job(1), job(2))}`),
    { files: ['tasks.xml', 'more.xml', './tasks.xml'], profiles: 'prod' },
    {
      'more.xml': beans(tasks(job(3), 'ref="my" method="jobRun" cron="4"')),
      'tasks-prod.xml': beans(tasks(job(5))),
      'application.xml': beans(tasks(job(6))),
    },
  );
  expect(crons(config).sort()).toEqual([
    'my.jobRun#4.cron=4',
    'myJob.run#2.cron=2',
    'myJob.run#3.cron=3',
    'myJob.run.cron=1',
  ]);
});

test.each([
  ['', ['a.b.cron=default']],
  ['test', ['a.b.cron=dev']],
  ['eu', []],
  ['prod', ['a.b.cron=prod']],
  ['prod,eu', ['a.b.cron=prod', 'a.b#2.cron=eu']],
])('nested beans under the profiles "%s"', async (active, expected) => {
  const part = (profile, cron, inner = '') =>
    `<beans profile="${profile}">${tasks(`ref="a" method="b" cron="${cron}"`)}${inner}</beans>`;
  const xml = beans(
    part('default', 'default') + part('dev test', 'dev') + part('prod', 'prod', part('eu &amp; !us', 'eu')),
  );
  expect(crons(await loadXml(xml, {}, { 'application.yml': `profiles.active: "${active}"` }))).toEqual(expected);
});

const declared = (encoding, id) =>
  `<?xml version="1.0" encoding="${encoding}"?>\n${beans(`<task:annotation-driven executor="${id}"/>`)}`;

test.each([
  ['a byte-order mark', `\ufeff${declared('UTF-8', 'é€')}`, 'é€'],
  ['CRLF and blank lines first', `\n\n${declared('UTF-8', 'é')}`.replaceAll('\n', ' \r\n'), 'é'],
  ['UTF-16', Buffer.from(`\ufeff${declared('UTF-16', 'é€')}`, 'utf16le'), 'é€'],
  ['UTF-16 declared as UTF-8', Buffer.from(`\ufeff${declared('UTF-8', 'é')}`, 'utf16le').swap16(), 'é'],
  ['UTF-8 declared as Latin-1', declared('ISO-8859-1', 'é'), 'é'],
  ['Windows-1252', Buffer.from(declared('Cp1252', 'é\x80'), 'latin1'), 'é€'],
  ['Windows-1251', Buffer.from(declared('windows-1251', '\xcf\xf0\xe8'), 'latin1'), 'При'],
  ['character references', declared('US-ASCII', '&#233;&amp;'), 'é&'],
  ['a DOCTYPE, which is not read', declared('UTF-8', 'e').replace('\n', '<!DOCTYPE beans SYSTEM "none.dtd">'), 'e'],
])('a file with %s is read', async (_, content, expected) => {
  expect((await loadXml(content)).get('task.execution.executor')).toBe(expected);
});

test.each([
  [beans('<task:schedular id="a"/>'), 'Did you mean "scheduler"?'],
  [beans('<beans profile="off"><task:executor id="a" poolsize="hunter2"/></beans>'), 'Did you mean "pool-size"?'],
  [beans('<task:scheduler id="a" __proto__="1"/>'), 'no attribute "__proto__"'],
  [beans('<task:scheduler/>'), 'lacks the attribute "id"'],
  [beans('<task:scheduler id="a"/><task:scheduler id="A"/>'), 'is taken'],
  [beans(tasks('ref="a" cron="hunter2"')), 'lacks the attribute "method"'],
  [beans('<task:scheduled ref="a" method="b"/>'), 'Move it into <scheduled-tasks>'],
  [beans('<bean><task:scheduled-tasks/></bean>'), 'Move it into <beans>'],
  [beans('<task:scheduled-tasks><scheduled/></task:scheduled-tasks>'), 'not in the task namespace'],
  [beans('<task:scheduled-tasks>task:scheduled ref="hunter2"/>\n</task:scheduled-tasks>'), 'cannot hold text'],
  [beans('<task:executor id="a"/>').replace('schema/task', 'schema/tasks'), 'not in the task namespace'],
  [beans('<import resource="more.xml"/>'), 'Name that file in the files option'],
  [beans('<task:executor id="&hunter2;"/>'), 'undefined entity'],
  [beans('<task:executor id=hunter2/>'), 'invalid XML'],
  ['<beans>\n<bean>', 'unclosed tag'],
  ['\n<project/>', 'inside <beans>'],
  [
    `\n<!DOCTYPE beans [\n<!ENTITY x SYSTEM "secret.txt">]>${beans('<task:executor id="&x;"/>')}`,
    'cannot declare entities',
  ],
  [`\n<!DOCTYPE beans [<!ENTITY x "hunter2">]>${beans('')}`, 'cannot declare entities'],
])('%j is refused by line', async (text, cause) => {
  const error = await failure(() => loadXml(text, {}, { 'secret.txt': 'hunter2' }));
  expect(error.message).toContain('tasks.xml:2: ');
  expect(error.message).toContain(cause);
  expect(inspect(error)).not.toContain('hunter2');
});

test.each([
  [beans('<a>'.repeat(200_000)), 'nest more than 100'],
  [beans('<a/>'.repeat(200_000)), 'more than 100000 values'],
  [Buffer.from(declared('x-unknown', '\xe9'), 'latin1'), 'tasks.xml:1: the declared encoding "x-unknown"'],
])('file %# is refused', async (content, message) => {
  expect((await failure(() => loadXml(content))).message).toContain(message);
});

test('any edit of a file loads or gives a ConfigError', async () => {
  const text = beans(`<beans profile="!a"><task:executor id="e"/>${tasks('ref="a" method="b" cron="c"')}</beans>`);
  const insertion = fc.string({ unit: fc.constantFrom(...'<>/"&;:= \n!?[a', 'task:', 'xmlns'), maxLength: 4 });
  const property = fc.asyncProperty(fc.nat(text.length), fc.nat(12), insertion, (at, length, inserted) =>
    loadXml(text.slice(0, at) + inserted + text.slice(at + length)).then(
      () => true,
      (error) => error instanceof ConfigError,
    ),
  );
  await fc.assert(property, { seed: 4, numRuns: 200 });
});

test('an XML file ranks among the other files by its place, below their variants', async () => {
  const key = 'task.execution.executor';
  const xml = beans('<task:annotation-driven executor="xml"/>');
  const more = { 'a.yml': `${key}: a`, 'b.yml': '', 'c.yml': `${key}: c`, 'b-dev.yml': `${key}: variant` };
  const winner = async (files, profiles = '') => (await loadXml(xml, { files, profiles }, more)).get(key);
  expect(await winner(['a.yml', 'tasks.xml', 'b.yml'])).toBe('xml');
  expect(await winner(['a.yml', 'tasks.xml', 'c.yml'])).toBe('c');
  expect(await winner(['b.yml', 'tasks.xml'], 'dev')).toBe('variant');
});

describe('files of values', () => {
  const warnings = consoleWarnings();
  const placeholder = (attributes) =>
    `<c:property-placeholder xmlns:c="http://www.springframework.org/schema/context" ${attributes}/>`;
  const CONFIGURER = 'org.springframework.context.support.PropertySourcesPlaceholderConfigurer';

  test.each([
    placeholder('location="classpath:/jobs.properties"'),
    placeholder('location="beside.properties"'),
    placeholder('location="classpath*:jo*.properties"'),
    placeholder('location="file:${name}.properties, ${unset}, gone.properties" ignore-resource-not-found="true"'),
    placeholder('location="latin2.properties" file-encoding="ISO-8859-2"'),
    `<bean class="${CONFIGURER}"><property name="location" value="jobs.properties"/></bean>`,
    `<bean class="${CONFIGURER}"><property name="locations"><list><value>jobs.properties</value></list></property></bean>`,
  ])('%s is read', async (element) => {
    const files = {
      'spring/tasks.xml': beans(element + tasks('ref="a" method="b" cron="${cron:default}"')),
      'jobs.properties': 'cron=ő',
      'spring/beside.properties': 'cron=ő',
      'latin2.properties': Buffer.from('cron=\xf5', 'latin1'),
    };
    const config = await load(files, { files: ['spring/tasks.xml'], env: { NAME: 'jobs' } });
    expect([config.get('task.scheduling.tasks.a.b.cron'), warnings]).toEqual(['ő', []]);
  });

  test("rank as in Spring: below all else, unless they override, and the first element's first", async () => {
    const ranked = ['over', 'application', 'ordered', 'b', 'a', 'c'].map((name) => `${name}.properties`);
    const elements = [
      'location="a.properties,b.properties"',
      'location="c.properties"',
      'location="ordered.properties" order="0"',
      'location="over.properties" local-override="true"',
    ];
    const others = { 'tasks.xml': beans(elements.map(placeholder).join('')) };
    expect(await orderOf(ranked, others, { files: ['tasks.xml'] })).toEqual(ranked);
  });

  test.each([
    'location="classpath:jdbc.properties"',
    'location="${unset}"',
    'location="http://a/b"',
    'properties-ref="p"',
  ])('%s gives none, and is named', async (attributes) => {
    await loadXml(beans(placeholder(attributes)));
    expect(warnings).toEqual([expect.stringMatching(/^tasks.xml:2: /)]);
  });
});
