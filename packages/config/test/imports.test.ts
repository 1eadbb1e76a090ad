import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { loadConfig } from '../index.js';
import { consoleWarnings, directories, failure, load, orderOf } from './fixtures.js';

const YAML = 'application.yml';
const warnings = consoleWarnings();
const directory = directories();
const imports = (locations) => `spring.config.import: ${locations}\n`;
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

describe('an import', () => {
  test('overrides its document, but not the next, and a later one overrides an earlier', async () => {
    const ranked = [YAML, 'b.properties', 'c.yml', 'a.yml'];
    const others = { [YAML]: `${imports('[a.yml, b.properties]')}---`, 'a.yml': imports('c.yml') };
    expect(await orderOf(ranked, others)).toEqual(ranked);
    expect(await orderOf(['a.yml', YAML], { [YAML]: imports('a.yml') })).toEqual(['a.yml', YAML]);
  });

  test("has profile variants, in Boot's order", async () => {
    const ranked = ['a-eu.yml', 'a-dev.yml', 'b.yml', 'application-dev.yml', 'a.yml', YAML];
    const others = { [YAML]: imports('a.yml'), 'application-dev.yml': imports('b.yml') };
    expect(await orderOf(ranked, others, { profiles: 'dev,eu' })).toEqual(ranked);
  });

  test('is relative to its file, and with a scheme to the directory', async () => {
    const config = await load({
      [YAML]: imports('parts/a.yml'),
      'parts/a.yml': imports('b.yml, file:c.yml, classpath:/d.yml'),
      ...Object.fromEntries([...'bcd'].flatMap((n) => ['', 'parts/'].map((at) => [`${at}${n}.yml`, `${n}: 1`]))),
    });
    expect([...'bcd'].map((key) => config.originOf(key))).toEqual(['parts/b.yml:1', 'c.yml:1', 'd.yml:1']);
  });

  test('may be an absolute path or a file URL', async () => {
    const { at } = directory({ 'a b.yml': 'a: 1', 'b.yml': 'b: 1', 'c.yml': 'c: 1' });
    const config = await load({
      [YAML]: imports(`${pathToFileURL(at('a b.yml'))},file:${at('b.yml')},${at('c.yml')}`),
    });
    expect([...'abc'].map((key) => config.get(key))).toEqual(['1', '1', '1']);
  });

  test.each([
    ['file:mounted[.yaml]', { mounted: 'k: 1', 'mounted-dev': 'k: 2' }],
    ['more/', { 'more/application.json': '{"k":1}', 'more/application-dev.yml': 'k: 2' }],
    ['more/*/', { 'more/b/application.yml': 'k: 2', 'more/a/application.yml': 'k: 1', 'more/c': '' }],
    ['more/*/a.yml', { 'more/b/a.yml': 'k: 2', 'more/a/a.yml': 'k: 1', 'more/c/b.yml': 'k: 3' }],
    ['${FOLDER}/${name}.yml', { 'more/a.yml': 'k: 2' }],
    ['env:MORE', {}],
    ['env:MORE_YAML[.yaml]', {}],
    ['optional:gone.yml,a.yml,optional:gone/,optional:configtree:gone/,optional:env:GONE', { 'a.yml': 'k: 2' }],
    ['optional:file:.env[.properties]', { '.env': 'export K="2"' }],
  ])('of %s is read', async (location, files) => {
    const env = { FOLDER: 'more', MORE: 'j=1\nk=2', MORE_YAML: '{ k: 2 }' };
    const config = await load({ ...files, [YAML]: `${imports(location)}name: a` }, { env, profiles: 'dev' });
    expect([config.get('k'), warnings]).toEqual(['2', []]);
  });

  test('may choose the profiles, and counts only if its document applies', async () => {
    const when = (profile, location) => `---\nspring.config.activate.on-profile: ${profile}\n${imports(location)}`;
    const config = await load({
      [YAML]: imports('a.yml') + when('prod', 'b.yml') + when('dev', 'gone.yml'),
      'a.yml': 'spring.profiles.active: prod',
      'b.yml': 'k: b',
    });
    expect([config.profiles, config.get('k')]).toEqual([['prod'], 'b']);
  });

  test('is read once, for the highest that asks', async () => {
    const ranked = ['shared.yml', 'b.yml', 'a.yml'];
    const others = { [YAML]: imports('a.yml,b.yml'), 'a.yml': imports('shared.yml'), 'b.yml': imports('./shared.yml') };
    expect(await orderOf(ranked, others)).toEqual(ranked);
  });

  test.each([
    ['gone.yml', /there is no file at .*gone.yml. Create it, or put "optional:"/],
    ['gone/', /there is no folder at/],
    ['configtree:gone/*/', /there is no folder at .*gone\/\*/],
    ['env:GONE', /there is no variable "GONE"/],
    ['classpath:gone.yml', /stands in for the class path/],
    ['configserver:http://me:hunter2@config', /cannot be read from "configserver:"/],
    ['folder', /End a folder in "\/"/],
    ['tasks.xml', /in the files option/],
    ['a/*.yml', /wildcard in the wrong place/],
    ['a/*/*/', /wildcard in the wrong place/],
  ])('of %s is refused', async (location, cause) => {
    const { code, message } = await failure(() => load({ [YAML]: imports(location) }));
    expect([code, message]).toEqual(['ERR_CONFIG_FILE', expect.stringMatching(cause)]);
    expect(message).toMatch(/^application.yml:1: (?!.*hunter2)/);
  });

  test.each(['vault://me:hunter2@vault', '${NOT_SET}/a.yml', 'classpath:gone.yml', 'a.toml'])(
    'of optional:%s is named, and the others are read',
    async (location) => {
      const config = await load({ [YAML]: imports(`optional:${location},a.yml`), 'a.yml': 'k: 1' });
      expect([config.get('k'), warnings]).toEqual(['1', [expect.stringMatching(/^(?!.*hunter2).*application.yml:1/)]]);
    },
  );

  test.each([
    [{ [YAML]: imports(YAML) }, 'application.yml -> application.yml'],
    [{ [YAML]: imports('a.yml'), 'a.yml': imports('b.yml'), 'b.yml': imports('a.yml') }, 'a.yml -> b.yml -> a.yml'],
    [
      { [YAML]: imports('a.yml,b.yml'), 'a.yml': imports('b.yml'), 'b.yml': imports('a.yml') },
      'a.yml -> b.yml -> a.yml',
    ],
  ])('may not cycle: %j', async (files, cycle) => {
    expect((await failure(() => load(files))).message).toContain(`imports form a cycle: ${cycle}.`);
  });

  test('of its own folder is no cycle, and an optional one of itself is only named', async () => {
    const config = await load({ [YAML]: `${imports('./, optional:file:./application.yml')}k: 1` });
    expect([config.get('k'), warnings]).toEqual(['1', [expect.stringContaining('Each file is read once')]]);
  });

  const all = (count, text) => ({
    [YAML]: imports(times(count, (n) => `${n}.properties`).join()),
    ...Object.fromEntries(times(count, (n) => [`${n}.properties`, text])),
  });
  const chain = Object.fromEntries(times(40, (n) => [n ? `${n}.yml` : YAML, imports(`${n + 1}.yml`)]));
  const repeated = `${'k'.repeat(900)}: [${'1,'.repeat(10_000)}]`;
  test.each([
    ['nest more than 32 deep', () => chain],
    ['10485760 bytes', () => all(11, '#'.repeat(1024 * 1024))],
    ['characters of keys', () => ({ [YAML]: imports('a.yml,b.yml'), 'a.yml': repeated, 'b.yml': repeated })],
  ])('past a limit is refused: %s', async (limit, files) => {
    const error = await failure(() => load(files()));
    expect(error).toMatchObject({ code: 'ERR_CONFIG_LIMIT', message: expect.stringContaining(limit) });
  });

  test('is read again on a reload, and one that has gone is refused', async () => {
    const { options, write, at } = directory({ [YAML]: imports('a.yml'), 'a.yml': 'k: 1' });
    const config = await loadConfig(options);
    write('a.yml', `k: 2\nspring.config.typo: 1`);
    expect(await config.reload()).toContain('k');
    await config.reload();
    expect(warnings).toEqual([expect.stringContaining('a.yml:2')]);
    rmSync(at('a.yml'));
    await expect(config.reload()).rejects.toThrow('there is no file');
    expect(config.get('k')).toBe('2');
  });
});

describe('a config tree', () => {
  const valueOf = async (content) => (await load({ [YAML]: imports('configtree:t/'), 't/k': content })).get('k');

  test('has a key for each file, also behind the links of Kubernetes', async () => {
    const { options, at } = directory({
      [YAML]: `${imports('configtree:etc/*/')}db.user: default`,
      'etc/a/..2030/db/user': 'me\n',
      'etc/a/..2030/db.password': 'old',
      'etc/b/DB_PASSWORD': 'new',
      'etc/..hidden/db.user': 'hidden',
    });
    symlinkSync('..2030', at('etc/a/..data'));
    for (const name of ['db', 'db.password']) symlinkSync(`..data/${name}`, at(`etc/a/${name}`));
    const config = await loadConfig(options);
    expect(config.entries().map(({ key, rawValue, origin }) => [key, rawValue, origin])).toEqual([
      ['spring.config.import', 'configtree:etc/*/', 'application.yml:1'],
      ['db.user', 'me', 'etc/a/db/user'],
      ['DB_PASSWORD', 'new', 'etc/b/DB_PASSWORD'],
    ]);
  });

  test.each([
    [' a b \r\n', ' a b '],
    ['one\r\ntwo\r\n', 'one\r\ntwo\r\n'],
    ['a\r', 'a'],
    ['', ''],
    ['\ufeffé\n', 'é'],
    [Buffer.from('\ufeffé\r\n', 'utf16le'), 'é'],
    ['a${b}\\$<c:d>', 'a${b}\\$<c:d>'],
  ])('gives %j as %j', async (content, expected) => {
    expect(await valueOf(content)).toBe(expected);
  });

  test('names a file that is not text', async () => {
    expect(await valueOf(Buffer.from([0xfe, 0xed, 0, 2]))).toBeUndefined();
    expect(warnings).toEqual([expect.stringMatching(/^t\/k: it is not text/)]);
  });

  test('keeps blank lines after a value, as Boot does, and names them', async () => {
    expect([await valueOf('a\n\n'), warnings]).toEqual(['a\n\n', [expect.stringContaining('followed by blank')]]);
  });

  test('may not link to itself', async () => {
    const { options, at } = directory({ [YAML]: imports('configtree:t/'), 't/k': '1' });
    symlinkSync('.', at('t/loop'));
    await expect(loadConfig(options)).rejects.toThrow('t/loop: this links to a folder that holds it');
  });
});

describe('locations', () => {
  test('are the directory, config/ and its subfolders, and then the same for each profile', async () => {
    const plain = ['config/b/application.yml', 'config/a/application.yml', 'config/application.yml', YAML];
    const ranked = ['config/application-dev.yml', 'application-dev.yml', ...plain];
    expect(await orderOf(ranked, {}, { profiles: 'dev' })).toEqual(ranked);
  });

  test.each([
    ['cfg/,ext/', ['ext/application-live.yml', 'ext/application-prod.yml', 'cfg/application-live.yml']],
    ['cfg/;ext/', ['ext/application-live.yml', 'cfg/application-live.yml', 'ext/application-prod.yml']],
  ])("%s replace the default ones, in the order of Boot's manual", async (location, ranked) => {
    const options = { profiles: 'prod,live', argv: [`--spring.config.location=${location}`] };
    expect(await orderOf([...ranked, YAML], {}, options)).toEqual(ranked);
  });

  test('of the environment rank around the files option', async () => {
    const ranked = ['import.yml', 'more/app.yml', 'named.yml', 'other.yml', 'app.yml'];
    const env = { SPRING_CONFIG_ADDITIONALLOCATION: 'more/', SPRING_CONFIG_NAME: 'app,other' };
    const others = { '.env': 'SPRING_CONFIG_IMPORT=import.yml' };
    expect(await orderOf([...ranked, YAML], others, { env, files: ['named.yml'] })).toEqual(ranked);
  });

  test('must exist, unless on-not-found is ignore', async () => {
    const env = { SPRING_CONFIG_LOCATION: 'gone/,application.yml' };
    const files = { [YAML]: `${imports('gone.yml')}k: 1` };
    await expect(load({ [YAML]: '' }, { env })).rejects.toThrow('SPRING_CONFIG_LOCATION: there is no folder');
    expect((await load(files, { env, argv: ['--spring.config.on-not-found=IGNORE'] })).get('k')).toBe('1');
    await expect(load(files, { argv: ['--spring.config.on-not-found=skip'] })).rejects.toThrow('Write fail or ignore');
  });

  test.each([
    ['config/application.json', '["a list"]'],
    ['config/application.yml', 'defaults: <%= ENV["A"] %>: !ruby/symbol a'],
    ['config/old/application.yml', 'spring.profiles: dev'],
    ['config/application.yml', imports('configserver:http://config')],
    ['config/application.yml', imports('gone.yml')],
    ['config/application.yml', 'profiles.active: all users'],
    ['config/application.yml', 'spring.config.activate.on-profile: a & b | c'],
    ['config/application-default.yml', 'spring.profiles.include: a'],
  ])("another program's %s with %j is named, and stops neither start nor reload", async (name, text) => {
    const config = await loadConfig(directory({ [YAML]: 'k: 1', [name]: text }).options);
    expect([config.get('k'), config.profiles, await config.reload()]).toEqual(['1', [], []]);
    expect(warnings).toEqual([expect.stringContaining(`${name} may belong to another program`)]);
  });

  test('a path in config/ that cannot be read costs only itself', async () => {
    const { options, at } = directory({ 'config/a/application.yml': 'k: 1', 'config/b/other': '' });
    symlinkSync(YAML, at(`config/b/${YAML}`));
    symlinkSync('loop', at('config/loop'));
    expect((await loadConfig(options)).get('k')).toBe('1');
    expect(warnings).toEqual([expect.stringMatching(/^config\/b\/application.yml: the file cannot be read/)]);
  });

  test('a file called config does no harm', async () => {
    expect([(await load({ [YAML]: 'k: 1', config: 'text' })).get('k'), warnings]).toEqual(['1', []]);
  });

  test('a file in config/ is held to the rules once it has loaded, or if it is named', async () => {
    const { options, write } = directory({ 'config/application.yml': 'k: 1' });
    const config = await loadConfig(options);
    write('config/application.yml', 'k: */5');
    await expect(config.reload()).rejects.toThrow('config/application.yml:1');
    expect(config.get('k')).toBe('1');
    await expect(loadConfig({ ...options, files: ['config/application.yml'] })).rejects.toThrow('quote it');
  });

  test.each([
    [YAML, 'a folder', (path) => mkdirSync(path)],
    [YAML, 'a dangling link', (path) => symlinkSync('gone', path)],
    ['.env', 'a dangling link', (path) => symlinkSync('gone', path)],
  ])('%s that is %s is named', async (name, kind, make) => {
    const { options, at } = directory({});
    make(at(name));
    await loadConfig(options);
    expect(warnings).toEqual([expect.stringContaining(`${name}: it is ${kind}, not a file`)]);
    await expect(loadConfig({ ...options, files: [name] })).rejects.toThrow(`it is ${kind}`);
  });
});

describe('SPRING_APPLICATION_JSON', () => {
  test('ranks between arguments and the environment, and may steer the loading', async () => {
    const json = '{"a":"json","b":{"c":["json"]},"d":null,"spring":{"config.name":"app","profiles.active":"prod"}}';
    const env = { SPRING_APPLICATION_JSON: json, B_C_0: 'env', D: 'env' };
    const config = await load({ 'app-prod.yml': 'e: file' }, { env, argv: ['--a=argument'] });
    expect(['a', 'b.c[0]', 'd', 'e'].map((key) => config.get(key))).toEqual(['argument', 'json', 'env', 'file']);
    expect(config.originOf('b.c[0]')).toBe('environment variable SPRING_APPLICATION_JSON');
  });

  test('is refused if malformed, without showing it', async () => {
    const { message } = await failure(() => load({}, { argv: ['--spring.application.json={"p":hunter2}'] }));
    expect(message).toMatch(/^argument --spring.application.json:1: invalid JSON(?!.*hunter2)/);
  });
});

test.each([['spring:\n  config:\n    import:a.yml'], ['spring:\n  config:\n    activate:\n      on-profile:prod']])(
  'a directive without a blank after its colon is named: %j',
  async (text) => {
    await load({ [YAML]: text });
    expect(warnings).toEqual([expect.stringContaining('with a blank after the colon')]);
  },
);

test('so is such a choice of profiles', async () => {
  const { message } = await failure(() => load({ [YAML]: 'spring:\n  profiles:\n    active:prod' }));
  expect(message).toContain('with a blank after the colon');
});
