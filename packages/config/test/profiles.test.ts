import { bootstrap, Configuration, Profile } from '../../index.js';
import { consoleWarnings, failure, load } from './fixtures.js';

const YAML = 'application.yml';
const warnings = consoleWarnings();
const profilesOf = async (text, options = {}) => (await load({ [YAML]: text }, options)).profiles;

describe('profiles', () => {
  test.each([
    ['{ active: prod, group.prod: [db, jobs] }', ['prod', 'db', 'jobs']],
    ['{ active: "prod,eu", group: { prod: "db, jobs", db: [pool] } }', ['prod', 'db', 'pool', 'jobs', 'eu']],
    ['{ active: a, group: { a: b, b: [a, c] } }', ['a', 'b', 'c']],
    ['{ active: prod1, group: { prod: [x, y], prod1: [z] } }', ['prod1', 'z']],
    ['{ active: dev, group.prod: jobs }', ['dev']],
    ['{ active: prod, include: [common, local], group.common: logs }', ['common', 'logs', 'local', 'prod']],
    ['{ default: local, group.local: h2 }', ['local', 'h2']],
    ['{ default: local, active: prod }', ['prod']],
    ['{ default: local, include: common }', ['common']],
    ['{ group.default: h2 }', ['default', 'h2']],
    ['{ include: "${MORE:a,b}", group: }', ['a', 'b']],
  ])('spring.profiles: %s gives %j', async (text, expected) => {
    expect([await profilesOf(`spring.profiles: ${text}`), warnings]).toEqual([expected, []]);
  });

  test('a group brings the files and documents of its members, also under the profiles option', async () => {
    const config = await load(
      {
        [YAML]: 'spring.profiles.group.prod: [jobs]\n---\nspring.config.activate.on-profile: jobs\na: on',
        'application-prod.yml': 'b: prod',
        'application-jobs.yml': 'b: jobs',
      },
      { profiles: 'prod' },
    );
    expect([config.get('a'), config.get('b')]).toEqual(['on', 'jobs']);
  });

  test('the includes of all sources add up, but a higher group replaces a lower', async () => {
    const env = { SPRING_PROFILES_INCLUDE: 'env', SPRING_PROFILES_GROUP_PROD_0: 'c', SPRING_PROFILES_ACTIVE: 'prod' };
    const text = 'spring.profiles: { include: file, group.prod: [a, b] }';
    expect(await profilesOf(text, { env })).toEqual(['env', 'file', 'prod', 'c']);
  });

  test('another default takes the place of "default", in files and in @Profile', async () => {
    @Profile('local')
    class Local {}
    @Profile('default')
    class Default {}
    @Configuration({ components: [Local, Default] })
    class App {}
    const config = await load({
      [YAML]: 'spring.profiles.default: local',
      'application-local.yml': 'a: 1',
      'application-default.yml': 'b: 1',
    });
    const app = await bootstrap(App, { config, signals: false });
    const found = [config.get('a'), config.get('b'), app.container.isBound(Local), app.container.isBound(Default)];
    await app.close();
    expect(found).toEqual(['1', undefined, true, false]);
  });

  test('the file of a profile cannot include another, unless that is active anyway', async () => {
    const files = { 'application-prod.yml': 'spring.profiles.include: jobs' };
    const { message } = await failure(() => load(files, { profiles: 'prod' }));
    expect(message).toMatch(/^application-prod.yml:1: .*cannot change "spring.profiles.include".*profiles.group/);
    expect((await load(files, { profiles: 'prod,jobs' })).profiles).toEqual(['prod', 'jobs']);
  });

  test('a condition may hold a placeholder', async () => {
    const files = { [YAML]: 'k: off\n---\nspring.config.activate.on-profile: ${STAGE}\nk: on' };
    expect((await load(files, { profiles: 'prod', env: { STAGE: 'prod' } })).get('k')).toBe('on');
    expect((await load(files, { profiles: 'prod' })).get('k')).toBe('off');
    expect(warnings).toEqual([expect.stringMatching(/^application.yml:3: a placeholder in this condition/)]);
  });

  test('a name in full-width letters is pointed out', async () => {
    await profilesOf('profiles.active: ｐｒｏｄ');
    expect(warnings).toEqual([expect.stringContaining('so it is not "prod"')]);
  });

  test('too many are refused', async () => {
    const names = Array.from({ length: 1001 }, (_, index) => `p${index}`);
    expect((await failure(() => profilesOf(`spring.profiles.include: ${names}`))).code).toBe('ERR_CONFIG_LIMIT');
  });
});

describe('a key that steers nothing is named', () => {
  test.each([
    [YAML, 'spring.config.activate.on-profiles: a', 'Did you mean "spring.config.activate.on-profile"?'],
    [YAML, 'spring.profiles.includes: a', 'Did you mean "spring.profiles.include"?'],
    [YAML, 'spring.config.use-legacy-processing: true', 'is not supported'],
    [YAML, 'spring.config.location: other/', 'Set it in the environment'],
    [YAML, 'spring.config.name: other', 'Set it in the environment'],
    [YAML, 'profiles.group.prod: [a, b]', 'put "spring." before it'],
    [YAML, 'config.import: optional:a.yml', 'put "spring." before it'],
    ['application-prod.yml', 'spring.profiles.group.prod: [a, b]', 'belongs to a profile'],
    ['application-prod.yml', 'spring.profiles.default: a', 'belongs to a profile'],
    ['.env.prod', 'SPRING_CONFIG_IMPORT=a.yml', 'has no effect here'],
    [YAML, 'spring.main.cloud-platform: gcp', 'is not a cloud platform'],
    ['.env', 'SPRING_PROFILES=a', 'is not supported'],
  ])('%s with %s', async (name, text, advice) => {
    expect((await load({ [name]: text }, { profiles: 'prod' })).profiles).toEqual(['prod']);
    expect(warnings).toEqual([expect.stringContaining(advice)]);
    expect(warnings[0]).toContain(`${name}:1: `);
  });

  test("but not an application's own keys", async () => {
    const env = { CONFIG_NAME: 'other', CONFIG_LOCATION: '/nowhere', CONFIG_IMPORT: 'a.csv' };
    const config = await load({ [YAML]: 'k: 1\nprofiles.default.color: red\nspring.config-server: x' }, { env });
    expect([config.get('k'), warnings]).toEqual(['1', []]);
  });
});

describe('a document for a cloud platform', () => {
  const on = (platform) => `k: off\n---\nspring.config.activate.on-cloud-platform: ${platform}\nk: on\n`;
  const KUBERNETES = { KUBERNETES_SERVICE_HOST: 'h', KUBERNETES_SERVICE_PORT: '1' };
  const AZURE = { WEBSITE_SITE_NAME: '', WEBSITE_INSTANCE_ID: '', WEBSITE_RESOURCE_GROUP: '', WEBSITE_SKU: '' };

  test.each([
    ['kubernetes', KUBERNETES],
    ['KUBERNETES', { DB_SERVICE_HOST: 'h', DB_SERVICE_PORT: '1' }],
    ['kubernetes', { SPRING_MAIN_CLOUD_PLATFORM: 'kubernetes' }],
    ['CLOUD_FOUNDRY', { VCAP_SERVICES: '{}' }],
    ['heroku', { DYNO: 'web.1' }],
    ['sap', { HC_LANDSCAPE: 'x' }],
    ['nomad', { NOMAD_ALLOC_ID: 'x' }],
    ['azure-app-service', AZURE],
    ['aws-ecs', { AWS_EXECUTION_ENV: 'AWS_ECS_FARGATE' }],
  ])('%s applies under %j only', async (platform, env) => {
    const files = { [YAML]: on(platform) };
    const elsewhere = await load(files, { env: { DB_SERVICE_HOST: 'h', WEBSITE_SKU: '' } });
    expect([(await load(files, { env })).get('k'), elsewhere.get('k')]).toEqual(['on', 'off']);
  });

  test('"none" applies where there is none, or where a file says so', async () => {
    expect((await load({ [YAML]: on('none') })).get('k')).toBe('on');
    expect((await load({ [YAML]: on('none') }, { env: KUBERNETES })).get('k')).toBe('off');
    const overruled = { [YAML]: `spring.main.cloud-platform: none\n${on('kubernetes')}` };
    expect((await load(overruled, { env: KUBERNETES })).get('k')).toBe('off');
  });

  test('may choose profiles and import, and may need a profile too', async () => {
    const files = {
      [YAML]: `${on('kubernetes')}spring.config.import: a.yml\n${on('kubernetes').slice(7)}spring.config.activate.on-profile: eu\neu: 1`,
      'a.yml': 'spring.profiles.active: cloud',
    };
    const config = await load(files, { env: KUBERNETES });
    expect([config.profiles, config.get('eu'), (await load(files)).profiles]).toEqual([['cloud'], undefined, []]);
  });

  test('that is unknown is refused', async () => {
    const { message } = await failure(() => load({ [YAML]: on('k8s') }));
    expect(message).toMatch(/^application.yml:3: "k8s" is not a cloud platform.*kubernetes/);
  });
});

test.each([
  ['#---', '1', 0],
  ['!---', '1', 0],
  ['# note\n\n#---\n\n# note', '1', 0],
  ['! note\n#---', '1', 0],
  ['# note\n#---', undefined, 1],
  ['#---\n  # note', undefined, 1],
  ['!---\n! note', undefined, 1],
  [' #---', undefined, 0],
  ['#----', undefined, 0],
])('with %j between documents, the first gives %s', async (separator, expected, warned) => {
  const config = await load({ 'application.properties': `a=1\n${separator}\nspring.config.activate.on-profile=prod` });
  expect(config.get('a')).toBe(expected);
  expect(warnings).toEqual(Array(warned).fill(expect.stringContaining('does not begin a new document')));
});
