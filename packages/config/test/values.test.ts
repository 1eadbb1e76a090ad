import { homedir, tmpdir, userInfo } from 'node:os';
import { inspect } from 'node:util';
import { loadConfig } from '../index.js';
import { consoleWarnings, directories, failure, load } from './fixtures.js';

const [YAML, PROPERTIES] = ['application.yml', 'application.properties'];
const warnings = consoleWarnings();
const directory = directories();
const empty = await load({});

describe('random values', () => {
  test.each([
    ['${random.int(3)}', ['0', '1', '2']],
    ['$<random.int[-1,2]>', ['-1', '0', '1']],
    ['${random.long(9007199254740993, 9007199254740995)}', ['9007199254740993', '9007199254740994']],
  ])('%s gives each of %j, and no other', (text, expected) => {
    expect([...new Set(Array.from({ length: 300 }, () => empty.resolve(text)))].sort()).toEqual(expected);
  });

  test.each([
    ['int', /^-?\d{1,10}$/],
    ['long', /^-?\d{1,19}$/],
    ['value', /^[\da-f]{32}$/],
    ['uuid', /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/],
  ])('random.%s has its form', (type, form) => {
    expect(empty.resolve(`\${random.${type}}`)).toMatch(form);
  });

  test.each(['int(0)', 'int(5,5)', 'int(a)', 'int()', 'int(3000000000)'])('random.%s is refused', async (call) => {
    expect((await failure(() => empty.resolve(`\${random.${call}}`))).message).toContain('random.int(10) for 0 to 9');
  });

  test('a key keeps its own, also over a reload, until it is written otherwise', async () => {
    const text = 'a: ${random.uuid} ${random.uuid}\nb: ${random.uuid}\nc: ${b}\n';
    const { options, write } = directory({ [YAML]: `${text}d: \${random.int(1)}` });
    const config = await loadConfig(options);
    const values = () => [...config.get('a').split(' '), config.get('b'), config.get('c')];
    const before = values();
    write(YAML, `# moved\n${text}d: \${random.int(7,8)}`);
    expect([await config.reload(), values(), new Set(before).size]).toEqual([['d'], before, 3]);
    expect((await loadConfig(options)).get('b')).not.toBe(config.get('b'));
  });

  test("an application's own keys under random are not touched", async () => {
    const config = await load({ [YAML]: 'random.value: mine' });
    expect(config.resolve('${random.value} ${random.seed:42} ${random.interval:5}')).toBe('mine 42 5');
  });
});

test("Java's system properties have values, unless the application means a key of its own", async () => {
  const text = '${user.home:none} ${java.io.tmpdir} ${user.dir} ${user.name} ${user.name:guest}';
  expect(empty.resolve(text)).toBe(`${homedir()} ${tmpdir()} ${process.cwd()} ${userInfo().username} guest`);
  expect((await load({ [YAML]: 'user.home: mine' })).resolve('${user.home}')).toBe('mine');
});

test('a key with a colon is tried before the default', async () => {
  const config = await load({ [PROPERTIES]: 'a=plain\na\\:b=colon' });
  expect(config.resolve('${a:b} ${a:c} ${x:b}')).toBe('colon plain b');
});

describe('a value that was written for another tool is named', () => {
  test.each([
    ['.env', 'SPRING_PROFILES_ACTIVE=${STAGE:-dev}', "a shell's"],
    ['.env', 'PORT=${HTTP_PORT:-8080}', "a shell's"],
    ['.env', 'ZONE=${TZ_NAME:-}', "a shell's"],
    [YAML, 'cron: ${NIGHTLY:-0 0 3 * * *}', "a shell's"],
    [PROPERTIES, 'spring.profiles.active=@activeProfile@', 'Maven'],
    [YAML, 'version: "v @project.version@"', 'Maven'],
  ])('%s with %s', async (name, text, cause) => {
    await load({ [name]: text });
    expect(warnings).toEqual([expect.stringContaining(cause)]);
    expect(warnings[0]).toContain(`${name}:1: `);
  });

  test('also where YAML cannot read it', async () => {
    const { message } = await failure(() => load({ [YAML]: 'version: @project.version@' }));
    expect(message).toMatch(/^application.yml:1: .*Maven(?!.*cron)/);
  });

  test('but not one that does no harm', async () => {
    const files = {
      '.env': 'A=${SET:-x}\nCRON=${NIGHTLY:-}\nB=$<C:-1>\nVERSION=1',
      [PROPERTIES]: 'delay=${d:-1}\nmail=a@b.c, d@e.f\nmacro=@daily\nversion=@project.version@',
    };
    expect([(await load(files, { env: { SET: '1' } })).get('a'), warnings]).toEqual(['1', []]);
  });
});

describe('no part of a secret is shown', () => {
  test.each([
    [{ TASK_ACTUATOR_TOKEN: 'ab$<hunter2>cd' }],
    [{ TASK_ACTUATOR_TOKEN: '$<hunter2>' }],
    [{ TASK_ACTUATOR_TOKEN: '${OTHER}', OTHER: 'ab${hunter2}' }],
  ])('if it holds a placeholder: %j', async (env) => {
    const config = await load({}, { env });
    const error = await failure(() => config.get('task.actuator.token'));
    expect(error.message).toContain('put a backslash before the "$"');
    expect(inspect(error)).not.toContain('hunter2');
  });

  test('of a login in an address, though a plain reference is named', async () => {
    const config = await load({ [YAML]: 'url: pg://me:a$<hunter2>@db\npassword: ${DB_PASS}' });
    expect((await failure(() => config.get('url'))).message).not.toContain('hunter2');
    expect((await failure(() => config.get('password'))).message).toContain('"DB_PASS"');
  });

  test.each([PROPERTIES, '.env'])('if it is wrapped in %s', async (name) => {
    const { options, write } = directory({ [name]: 'A=1' });
    const config = await loadConfig(options);
    write(name, `BLOB=${'QUJD'.repeat(19)}\naHVudGVyMg==\nEMPTY=\nA=1`);
    expect(await config.reload()).toEqual(['BLOB', 'EMPTY']);
    expect(warnings).toEqual([expect.stringMatching(/:2: this looks like more of the value above(?!.*aHVu)/)]);
  });
});

test('a long key over a long list is refused', async () => {
  const error = await failure(() => load({ 'application.json': `{"${'k'.repeat(900)}":[${'1,'.repeat(90_000)}1]}` }));
  expect(error).toMatchObject({ code: 'ERR_CONFIG_LIMIT', message: expect.stringContaining('written out in full') });
});
