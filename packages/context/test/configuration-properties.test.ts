import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach, describe, expect, test } from '@jest/globals';
import { Container, inject, postConstruct } from 'inversify';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { checkApplication } from '../../application/index.js';
import {
  Bean,
  BeanPostProcessor,
  bootstrap,
  Configuration,
  ConfigurationProperties,
  EnableScheduling,
  Scheduled,
} from '../../index.js';
import { VirtualClock } from '../../testing/index.js';

let dir: string;
let warnings: string[];
const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

function setUp(components, { yaml = '', env = {}, container = new Container() } = {}) {
  @EnableScheduling()
  @Configuration({ components })
  class App {}
  const own = (dir = mkdtempSync(path.join(tmpdir(), 'properties-')));
  cleanUps.push(() => rmSync(own, { recursive: true }));
  writeFileSync(path.join(dir, 'application.yml'), yaml);
  warnings = [];
  const warn = (line: string) => void warnings.push(line);
  const logger = { debug() {}, info() {}, warn, error: warn };
  const config = { dir, env, argv: [] };
  return [App, { container, logger, config, clock: new VirtualClock('2030-01-01T00:00:00Z'), signals: false }] as const;
}

async function start(components, options = {}) {
  const app = await bootstrap(...setUp(components, options));
  cleanUps.push(() => app.close());
  return app;
}

const filled = async (type, yaml: string, env = {}) => (await start([type], { yaml, env })).get<never>(type);
const faultOf = (type, yaml: string, env = {}) =>
  start([type], { yaml, env }).then(
    () => 'it started',
    (error) => [error.message, ...error.faults.map(({ cause }) => cause?.stack)].join('\n'),
  );

const SHARED = Object.freeze({ enabled: false, minVersion: 1.2 });

class Relay {
  host = 'localhost';
  port = 25;
}

@ConfigurationProperties('mail')
class Mail {
  host = 'localhost';
  hostName = '';
  port = 25;
  dryRun = false;
  password?: string = undefined;
  cc: string[] = [];
  codes = [250];
  tls = SHARED;
  headers: Record<string, string> = {};
  accounts: { userName: string }[] = [];
  relays = [new Relay()];
  since = new Date(0);
}

describe('by the defaults of its fields', () => {
  test('a class gets values of each type, and keeps the defaults of the rest', async () => {
    const yaml = `
domain: example.org
mail:
  host: smtp.\${domain}
  port: '0587'
  dry-run: on
  password: 007
  cc: [a@example.org, 'Doe, J']
  codes: 250, 251
  tls.min_version: 1.3
  headers: { X-Mailer: ours, '[a.b]': c }
  accounts: [{ user-name: ann }, { user-name: bob }]
  relays: [{ port: 26 }, { host: far }]
`;
    expect(await filled(Mail, yaml)).toStrictEqual(
      Object.assign(new Mail(), {
        host: 'smtp.example.org',
        port: 587,
        dryRun: true,
        password: '007',
        cc: ['a@example.org', 'Doe, J'],
        codes: [250, 251],
        tls: { enabled: false, minVersion: 1.3 },
        headers: { 'X-Mailer': 'ours', 'a.b': 'c' },
        accounts: [{ userName: 'ann' }, { userName: 'bob' }],
        relays: [Object.assign(new Relay(), { port: 26 }), Object.assign(new Relay(), { host: 'far' })],
      }),
    );
    expect(warnings).toEqual([]);
  });

  test.each([
    [{ MAIL_HOST: 'b' }, { host: 'b', hostName: '' }],
    [{ MAIL_HOST_NAME: 'b' }, { host: 'a', hostName: 'b' }],
    [{ MAIL_DRYRUN: 'yes' }, { dryRun: true }],
    [{ MAIL_TLS_MIN_VERSION: '2' }, { tls: { enabled: true, minVersion: 2 } }],
    [{ MAIL_CC: 'x, y,' }, { cc: ['x', 'y'] }],
    [{ MAIL_CC_0: 'x' }, { cc: ['x'] }],
    [{ MAIL_CC_0_: 'x' }, { cc: ['x'] }],
    [{ MAIL_CC: '' }, { cc: [] }],
    [{ MAIL_PORT: '' }, { port: 25 }],
    [{ MAIL_ACCOUNTS_0_USER_NAME: 'x' }, { accounts: [{ userName: 'x' }] }],
    [{ MAIL_HEADERS_X_MAILER: 'x', MAIL_HEADERS_TAG: 'y' }, { headers: { 'X-Mailer': 'x', Other: '1', tag: 'y' } }],
    [{ MAIL_PORT: 'tcp://10.0.0.1:25', MAIL_SERVICE_HOST: '10.0.0.1', MAIL_PORT_25_TCP_PORT: '1' }, { port: 26 }],
    [{ MAIL: '/var/mail/ann', MAILTO: 'root', MAIL_ARCHIVE: '/run/x' }, { password: undefined }],
  ])('the variables %j override a file', async (env, expected) => {
    const yaml = 'mail: { host: a, port: 26, cc: [p, q, r], tls.enabled: true, headers: { X-Mailer: a, Other: 1 } }';
    const mail = await filled(Mail, yaml, env);
    for (const [field, value] of Object.entries(expected)) expect(mail[field]).toEqual(value);
    expect(warnings).toEqual([]);
  });

  test('a variable overrides a key of a file also where no default gives the form', async () => {
    @ConfigurationProperties('db')
    class Db {
      driver = undefined;
      shards = {};
    }
    const yaml = 'db: { driver.tls.min-version: 1, driver.Content-Type: a, shards.eu-west.max-size: 1 }';
    expect(await filled(Db, yaml, { DB_DRIVER_TLS_MIN_VERSION: '2', DB_SHARDS_EU_WEST_MAX_SIZE: '3' })).toEqual({
      driver: { tls: { minVersion: '2' }, 'Content-Type': 'a' },
      shards: { 'eu-west': { maxSize: '3' } },
    });
    expect(warnings).toEqual([]);
  });

  test('an injected service is no field', async () => {
    @ConfigurationProperties('mail.relay', { schema: z.object({ host: z.string().toUpperCase() }) })
    class Inner {}
    @ConfigurationProperties('mail')
    class Outer {
      port = 25;
      constructor(@inject(Inner) readonly relay: Inner) {}
    }
    const app = await start([Inner, Outer], { yaml: 'mail: { port: 1, relay.host: a }' });
    expect([app.get(Outer), warnings]).toEqual([{ port: 1, relay: { host: 'A' } }, []]);
  });

  test('the text "false" in a field without a type gives a warning, as does a class without fields', async () => {
    @ConfigurationProperties('db')
    class Db {
      ssl?: boolean = undefined;
      name = '';
      labels = {};
    }
    await filled(Db, 'db: { ssl: false, name: false, labels.a: false }');
    expect(warnings).toEqual([expect.stringMatching(/^db.ssl \(application.yml:1\) stays text, which counts as true/)]);
    @ConfigurationProperties('db')
    class Bare {
      declare url: string;
    }
    await filled(Bare, '', { DB_URL: 'x' });
    expect(warnings).toEqual([expect.stringContaining('has no fields')]);
  });

  test('a list comes whole from the highest source, also if that has fewer items', async () => {
    const yaml =
      'mail.relays: [{ host: a, port: 1 }, { host: b }]\nmail.cc: a, b\n---\nmail.relays: [{ host: c }]\nmail.cc: [c]';
    expect(await filled(Mail, yaml)).toMatchObject({ relays: [{ host: 'c', port: 25 }], cc: ['c'] });
  });

  test.each([
    ['mail.port: hunter2', 'mail.port (application.yml:1): expected a number.'],
    ['mail.port: 9007199254740993', 'mail.port (application.yml:1): expected a number.'],
    ['\nmail.dry-run: hunter2', 'mail.dry-run (application.yml:2): expected true or false.'],
    ['mail.codes: [1, hunter2]', 'mail.codes[1] (application.yml:1): expected a number.'],
    ['mail.tls: hunter2', 'mail.tls (application.yml:1): expected keys below it, not a value.'],
    ['mail.host: [hunter2]', 'mail.host[0] (application.yml:1): expected one value'],
    ['mail.cc.first: hunter2', 'mail.cc.first (application.yml:1): expected an item of a list'],
    ['mail.cc[1]: hunter2', 'mail.cc[1] (application.yml:1): item 0 is missing.'],
    ['mail.cc[99999999999]: hunter2', 'item 0 is missing.'],
    ['mail.relays: hunter2', 'mail.relays (application.yml:1): expected a list of items'],
    ['mail.since: hunter2', 'Give the class a schema.'],
    ['mail.host: ${nowhere}', 'The configuration key "nowhere", which "mail.host" (application.yml:1) refers to'],
    ['mail.password: a${hunter2}', 'It is not shown'],
  ])('%j fails the start with key and line, and without the value', async (yaml, expected) => {
    const message = await faultOf(Mail, yaml);
    expect(message).toContain(expected);
    expect(message).not.toContain('hunter2');
  });

  test('all faults are named at once', async () => {
    expect(await faultOf(Mail, 'mail.port: x', { MAIL_TLS_ENABLED: 'x' })).toMatch(
      /Mail, @ConfigurationProperties\('mail'\): .*mail.port .*environment variable MAIL_TLS_ENABLED: expected true/,
    );
  });

  test('no key reaches a prototype', async () => {
    const yaml =
      'mail: { __proto__.a: 1, headers: { __proto__.a: 1, constructor.prototype.a: 1 }, tls.__proto__.a: 1 }';
    const mail: Mail = await filled(Mail, yaml);
    expect([{}, mail, mail.headers, mail.tls].map((object) => 'a' in object)).toEqual([false, false, false, false]);
  });

  test('setters and inherited fields are filled', async () => {
    class Sub extends Mail {
      #size = 1;
      get maxSize() {
        return this.#size;
      }
      set maxSize(size) {
        this.#size = size;
      }
    }
    const { port, maxSize } = await filled(Sub, 'mail: { port: 1, max-size: 2 }');
    expect([port, maxSize]).toEqual([1, 2]);
  });
});

describe('an unknown key', () => {
  test.each([
    ['mail.prot: hunter2', {}, 'mail.prot (application.yml:1) is not a setting of Mail. Did you mean "mail.port"?'],
    ['mail.tls.min-verison: 1', {}, 'Did you mean "mail.tls.min-version"?'],
    ['mail.tsl.enabled: true', {}, 'Did you mean "mail.tls"?'],
    ['mail.relays: [{ hots: a }]', {}, 'Did you mean "mail.relays[0].host"?'],
    ['mail.signature: hunter2', {}, 'is not a setting of Mail. Remove it, or add a field with a default.'],
    ['', { MAIL_PASWORD: 'hunter2' }, 'Did you mean "mail.password"?'],
  ])('%j %j gives a warning', async (yaml, env, expected) => {
    await filled(Mail, yaml, env);
    expect(warnings).toEqual([expect.stringContaining(expected)]);
    expect(warnings[0]).not.toContain('hunter2');
  });

  test('gives none if a placeholder or another class reads it, or it only begins alike', async () => {
    @ConfigurationProperties('mail.queue')
    class Queue {
      size = 1;
      @Scheduled({ cron: '$<mail.cron>' })
      flush() {}
    }
    const yaml = 'mail: { cron: 0 0 0 * * *, queue.size: 2, base: x, host: "${mail.base}" }\nmail-server.url: y';
    const app = await start([Mail, Queue], { yaml });
    expect([app.get(Queue).size, warnings]).toEqual([2, []]);
  });
});

const schemas = {
  'zod 4': z.object({
    host: z.string().min(3),
    port: z.number().int().default(25),
    dryRun: z.boolean().optional(),
    cc: z.array(z.email()).default([]),
    tls: z.object({ minVersion: z.number().default(1.2) }),
    limits: z.record(z.string(), z.number()).optional(),
    url: z
      .string()
      .transform((text) => new URL(text))
      .optional(),
  }),
  'zod 3': z3.object({
    host: z3.string().min(3),
    port: z3.number().int().default(25),
    dryRun: z3.boolean().optional(),
    cc: z3.array(z3.string().email()).default([]),
    tls: z3.object({ minVersion: z3.number().default(1.2) }),
    limits: z3.record(z3.number()).optional(),
    url: z3
      .string()
      .transform((text) => new URL(text))
      .optional(),
  }),
  'zod/mini': mini.object({
    host: mini.string().check(mini.minLength(3)),
    port: mini._default(mini.int(), 25),
    dryRun: mini.optional(mini.boolean()),
    cc: mini._default(mini.array(mini.email()), []),
    tls: mini.object({ minVersion: mini._default(mini.number(), 1.2) }),
    limits: mini.optional(mini.record(mini.string(), mini.number())),
    url: mini.optional(
      mini.pipe(
        mini.string(),
        mini.transform((text) => new URL(text)),
      ),
    ),
  }),
  valibot: v.object({
    host: v.pipe(v.string(), v.minLength(3)),
    port: v.optional(v.pipe(v.number(), v.integer()), 25),
    dryRun: v.optional(v.boolean()),
    cc: v.optional(v.array(v.pipe(v.string(), v.email())), []),
    tls: v.object({ minVersion: v.optional(v.number(), 1.2) }),
    limits: v.optional(v.record(v.string(), v.number())),
    url: v.optional(
      v.pipe(
        v.string(),
        v.transform((text) => new URL(text)),
      ),
    ),
  }),
};

function classWith(schema) {
  @ConfigurationProperties('mail', { schema })
  class Checked {
    dryRun = true;
  }
  return Checked;
}

describe.each(Object.entries(schemas))('with a schema of %s', (_name, schema) => {
  const Checked = classWith(schema);

  test('text becomes what the schema takes, and its output fills the fields', async () => {
    const yaml = 'mail: { host: "123", limits: { example.org: 5 }, url: "https://example.org/" }';
    const env = { MAIL_PORT: '587', MAIL_DRY_RUN: 'false', MAIL_CC: 'a@example.org', MAIL_TLS_MIN_VERSION: '1.3' };
    expect(await filled(Checked, yaml, env)).toEqual({
      host: '123',
      port: 587,
      dryRun: false,
      cc: ['a@example.org'],
      tls: { minVersion: 1.3 },
      limits: { 'example.org': 5 },
      url: new URL('https://example.org/'),
    });
    expect(warnings).toEqual([]);
  });

  test("what is not set gets the schema's default, or else the field's", async () => {
    const expected = { host: 'abc', port: 25, dryRun: true, cc: [], tls: { minVersion: 1.2 } };
    expect(await filled(Checked, 'mail.host: abc')).toEqual(expected);
  });

  test('each issue is told by key and line, without the value', async () => {
    const message = await faultOf(
      Checked,
      'mail:\n  port: hunter2\n  cc:\n  - a@example.org\n  - swordfish\n  hots: abc',
    );
    expect(message).toMatch(
      /mail.host is not set.* mail.port \(application.yml:2\): .* mail.cc\[1\] \(application.yml:5\): /,
    );
    expect(message).not.toMatch(/hunter2|swordfish/);
    expect(warnings).toEqual([expect.stringContaining('Did you mean "mail.host"?')]);
  });

  test('a schema that throws shows no value', async () => {
    const message = await faultOf(Checked, 'mail: { host: abc, url: hunter2 }');
    expect(message).toMatch(/its schema threw|one of its checks threw/);
    expect(message).not.toContain('hunter2');
  });
});

describe('with other schemas', () => {
  test('one that converts text itself gets text', async () => {
    const schema = v.object({ port: v.pipe(v.string(), v.transform(Number)) });
    expect(await filled(classWith(schema), 'mail.port: 1')).toMatchObject({ port: 1 });
    const coercing = z.object({ port: z.coerce.number(), dryRun: z.coerce.boolean(), at: z.coerce.date() });
    expect(await filled(classWith(coercing), 'mail: { port: 1, dry-run: false, at: 2030-01-01 }')).toEqual({
      port: 1,
      dryRun: false,
      at: new Date('2030-01-01'),
    });
  });

  test('one of an unknown library gets the keys as a tree of text', async () => {
    const schema = { '~standard': { validate: (value) => ({ value }) } };
    const yaml = 'mail: { max-size: 1, relays: [{ user-name: a }], tls.on: yes }';
    expect(await filled(classWith(schema), yaml, { MAIL_DRYRUN: 'no', MAIL_MAX_SIZE: '2' })).toEqual({
      dryRun: 'no',
      maxSize: '2',
      relays: [{ userName: 'a' }],
      tls: { on: 'yes' },
    });
    expect(warnings).toEqual([]);
  });

  test('the members of one of an unknown library are its own business', async () => {
    // As arktype's, whose `in` is the schema again.
    const schema = Object.assign(() => {}, { '~standard': { vendor: 'other', validate: (value) => ({ value }) } });
    expect(await filled(classWith(Object.assign(schema, { in: schema })), 'mail.host: a')).toMatchObject({ host: 'a' });
  });

  test('one of an unknown library that has a JSON Schema gets what that describes', async () => {
    const inner = z.object({
      max_size: z.int(),
      cc: z.array(z.boolean()),
      limits: z.record(z.string(), z.number()),
      level: z.union([z.literal(1), z.literal(2)]),
      tls: z.object({ on: z.boolean().default(true) }),
    });
    const Checked = classWith({ '~standard': { ...inner['~standard'], vendor: 'other' } });
    const yaml = 'mail: { cc: "on, off", limits.a: 1, level: 2, levle: 1 }';
    expect(await filled(Checked, yaml, { MAIL_MAX_SIZE: '5' })).toMatchObject({
      max_size: 5,
      cc: [true, false],
      limits: { a: 1 },
      level: 2,
      tls: { on: true },
    });
    expect(warnings).toEqual([expect.stringContaining('Did you mean "mail.level"?')]);
  });

  test.each([
    ['a literal', z.literal(true), 'on', true],
    ['a literal of valibot', v.literal(1), '1', 1],
    ['a picklist', v.picklist([1, 2]), '2', 2],
    ['an enum of numbers', z.enum({ LOW: 1, HIGH: 2 }), '2', 2],
    ['an enum of text', z.enum(['1', '2']), '2', '2'],
    ['a number or a word', z.union([z.number(), z.literal('auto')]), '5', 5],
    ['a word or a number', v.union([v.literal('auto'), v.number()]), 'auto', 'auto'],
    ['text or a number', z.union([z.number(), z.string()]), '007', '007'],
    ['a tuple', z.tuple([z.string(), z.number()]), '[1, 2]', ['1', 2]],
    ['a tuple of valibot', v.tuple([v.string(), v.number()]), '"1, 2"', ['1', 2]],
    ['a lazy one', z.lazy(() => z.number()), '1', 1],
    ['a brand of zod 3', z3.number().brand('port'), '1', 1],
    ['a catch-all', z.object({}).catchall(z.number()), '{ a: 1 }', { a: 1 }],
    ['an intersection', z.object({ a: z.number() }).and(z.object({ b: z.number() })), '{ a: 1, b: 2 }', { a: 1, b: 2 }],
  ])('text is converted for %s', async (_, one, text, expected) => {
    const library = { zod: '_zod' in one ? z : z3, valibot: v }[one['~standard'].vendor] as { object };
    const settings: { one } = await filled(classWith(library.object({ one })), `mail.one: ${text}`);
    expect([settings.one, warnings]).toEqual([expected, []]);
  });

  test.each([
    z.object({
      via: z.discriminatedUnion('kind', [
        z.strictObject({ kind: z.literal('file'), folder: z.object({}) }),
        z.object({ kind: z.literal('smtp'), hostName: z.string(), port: z.number() }),
      ]),
    }),
    v.object({
      via: v.variant('kind', [
        v.object({ kind: v.literal('file'), folder: v.object({}) }),
        v.object({ kind: v.literal('smtp'), hostName: v.string(), port: v.number() }),
      ]),
    }),
  ])('a union of objects has the fields of all, for variables and warnings too (%#)', async (schema) => {
    const yaml = 'mail.via: { kind: smtp, port: 1, prot: 2 }';
    const { via } = await filled(classWith(schema), yaml, { MAIL_VIA_HOST_NAME: 'a' });
    expect(via).toEqual({ kind: 'smtp', hostName: 'a', port: 1 });
    expect(warnings).toEqual([expect.stringContaining('Did you mean "mail.via.port"?')]);
  });

  test('a slip does not turn a coerced boolean on', async () => {
    const Checked = classWith(z.object({ dryRun: z.coerce.boolean() }));
    expect(await faultOf(Checked, 'mail.dry-run: flase')).toContain('expected true or false');
  });

  test("a key that is not set is told with the schema's own message", async () => {
    const schema = z
      .object({ url: z.string(), cert: z.string().optional() })
      .refine(() => false, { path: ['cert'], error: ({ input }) => `${(input as { url }).url} needs one` });
    expect(await faultOf(classWith(schema), 'mail.url: hunter2')).toContain('mail.cert is not set: *** needs one.');
  });

  test('a failure does not make unknown keys of those that the schema may take', async () => {
    await faultOf(classWith(z.looseObject({ port: z.number() })), 'mail: { port: x, signature: a }');
    expect(warnings).toEqual([]);
  });

  test.each([(text) => text.toLowerCase(), (text) => JSON.stringify(text), (text) => `x (was "${text.slice(0, 5)}…")`])(
    'a value stays hidden in another case, escaped or cut short (%#)',
    async (show) => {
      const schema = z.object({ host: z.string().refine(() => false, { error: ({ input }) => show(input) }) });
      expect(await faultOf(classWith(schema), `mail.host: 'Hunter"2'`)).not.toMatch(/hunte/i);
    },
  );

  test('a strict one refuses an unknown key of a file, and a loose one keeps it', async () => {
    const env = { MAIL_SERVICE_HOST: 'x' };
    expect(await faultOf(classWith(z.strictObject({})), 'mail.extra: 1', env)).toContain('"extra"');
    expect(await faultOf(classWith(z.strictObject({})), '', env)).toBe('it started');
    expect(await filled(classWith(z.looseObject({})), 'mail.extra: 1', env)).toEqual({ dryRun: true, extra: '1' });
    expect(warnings).toEqual([]);
  });

  test("a value in the schema's own message is hidden", async () => {
    const schema = z.object({ user: z.string(), password: z.string() }).superRefine(({ password }, context) => {
      context.addIssue({ code: 'custom', path: ['user'], message: `may not use ${password} here` });
    });
    expect(await faultOf(classWith(schema), 'mail: { user: ann, password: hunter2 }')).toContain(
      'mail.user (application.yml:1): may not use *** here.',
    );
  });

  test('an asynchronous one is refused', async () => {
    expect(await faultOf(classWith(z.object({}).refine(async () => true)), '')).toContain('is asynchronous');
  });
});

describe('in the container', () => {
  test('the fields are filled before @postConstruct, and before a dependent or a post-processor sees them', async () => {
    const seen = [];
    class Own extends Mail {
      @postConstruct()
      init() {
        seen.push(this.port);
      }
    }
    class Processor extends BeanPostProcessor {
      constructor(@inject(Mail) mail: Mail) {
        super();
        seen.push(mail.port);
      }
    }
    await start([Mail, Own, Processor], { yaml: 'mail.port: 1' });
    expect(seen).toEqual([1, 1]);
  });

  test('a dependent of a faulty class is not built', async () => {
    let built = false;
    class Mailer {
      constructor(@inject(Mail) readonly mail: Mail) {
        built = true;
      }
    }
    await expect(start([Mailer, Mail], { yaml: 'mail.port: x' })).rejects.toMatchObject({ faults: { length: 1 } });
    expect(built).toBe(false);
  });

  test('beans, constants and transients are filled, and share no list', async () => {
    @Configuration()
    class Beans {
      @Bean('bean')
      mail() {
        return new Mail();
      }
    }
    const container = new Container();
    container.bind('constant').toConstantValue(new Mail());
    container.bind(Mail).toSelf();
    const app = await start([Beans], { container, yaml: 'mail.cc: a' });
    app.get(Mail).cc.push('b');
    expect(['bean', 'constant', Mail].map((id) => app.get<Mail>(id).cc)).toEqual([['a'], ['a'], ['a']]);
  });

  test.each([
    ['a transient', (to) => to.toSelf()],
    ['a lazy singleton', (to) => to.toSelf().inSingletonScope()],
    ['a constant', (to) => to.toConstantValue(new Mail())],
  ])('the fault of %s fails the start', async (_name, bind) => {
    const container = new Container();
    bind(container.bind(Mail));
    await expect(start([], { container, yaml: 'mail.port: x' })).rejects.toThrow('expected a number');
  });

  test('a reload changes no field and asks for a restart, unless it changed only other keys', async () => {
    const container = new Container();
    container.bind(Mail).toSelf();
    const app = await start([], { container, yaml: 'mail.headers.a: 1' });
    const reload = (yaml) => (writeFileSync(path.join(dir, 'application.yml'), yaml), app.config.reload());
    await reload('mail.headers.a: 1\nmail.cron: x');
    expect(warnings).toEqual([]);
    await reload('mail.headers: { a: 1, b: 2 }');
    expect(warnings).toEqual(["Restart to apply the change of Mail, @ConfigurationProperties('mail')."]);
    expect(app.get(Mail).headers).toEqual({ a: '1' });
  });

  test('the check finds faults and unknown keys, and names a class that it cannot try', async () => {
    @ConfigurationProperties('db')
    class Database {
      constructor(@inject(Mail) readonly mail: Mail) {}
    }
    await expect(checkApplication(...setUp([Mail, Database], { yaml: 'mail: { port: x, hots: a }' }))).rejects.toThrow(
      'mail.port (application.yml:1): expected a number.',
    );
    expect(warnings).toEqual([
      expect.stringContaining('inject services: Database'),
      expect.stringContaining('mail.hots'),
    ]);
  });
});

test.each([
  [() => ConfigurationProperties(undefined), "prefix: expected a key such as 'mail'"],
  [() => ConfigurationProperties('mail.*'), "prefix: expected a key such as 'mail'"],
  [() => ConfigurationProperties('$<prefix>'), "prefix: expected a key such as 'mail'"],
  [() => ConfigurationProperties('mail', { schema: {} as never }), 'expected a Standard Schema'],
  [() => ConfigurationProperties('mail', { shema: z.object({}) } as never), 'Did you mean "schema"?'],
  [() => ConfigurationProperties('mail', z.object({}) as never), "@ConfigurationProperties('mail', { schema })"],
  [() => (ConfigurationProperties('mail') as PropertyDecorator)(Relay.prototype, 'host'), 'belongs on a class'],
  [() => ConfigurationProperties('mail')(Mail), 'twice'],
])('wrong use %# is refused at once', (use, expected) => {
  expect(use).toThrow(expected);
});
