import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach, describe, expect, it } from '@jest/globals';
import { postConstruct } from 'inversify';
import { Async, Bean, bootstrap, Configuration, EnableAsync, EnableScheduling, Scheduled } from '../../index.js';
import { VirtualClock } from '../../testing/index.js';
import { checkApplication } from '../../application/index.js';

const cleanUp: (() => unknown)[] = [];
afterEach(async () => {
  for (const step of cleanUp.splice(0).reverse()) await step();
});

const yaml = (tasks: string, rest = '') =>
  `task:\n  scheduling:\n    ${rest}\n    tasks:\n${tasks.replace(/^/gm, '      ')}\n`;

function setUp(files: Record<string, string>, env = {}) {
  const dir = mkdtempSync(path.join(tmpdir(), 'config-tasks-'));
  cleanUp.push(() => rmSync(dir, { recursive: true }));
  const write = (text: string, name = 'application.yml') => writeFileSync(path.join(dir, name), text);
  for (const [name, text] of Object.entries(files)) write(text, name);
  const clock = new VirtualClock('2030-01-01T00:00:00Z');
  const runs: Record<string, number[]> = {};
  const note = (name: string) => void (runs[name] ??= []).push(clock.monotonic() / 1000);
  const lines: string[] = [];
  const log = (line: string) => void lines.push(line);

  class Reports {
    @Scheduled({ cron: '$<reports.cron:*/10 * * * * *>', zone: 'UTC', retry: 1 }) daily() {
      note('daily');
    }
  }
  class Cleaner {
    sweep() {
      note('sweep');
    }
    async slow({ signal }: { signal: AbortSignal }) {
      note('slow');
      await clock.sleep('8s', signal);
      note('slow ended');
    }
  }
  @EnableScheduling()
  @Configuration({ components: [Reports, Cleaner] })
  class App {
    @Bean() everySeven() {
      return { nextExecution: () => clock.now() + 7000 };
    }
  }
  const xml = Object.keys(files).filter((name) => name.endsWith('.xml'));
  const options = {
    clock,
    logger: { debug() {}, info() {}, warn: log, error: log },
    config: { dir, env, argv: [], files: xml },
  };
  const start = async () => {
    const app = await bootstrap(App, { ...options, signals: false });
    cleanUp.push(() => Promise.all([app.close(), clock.advance('1m')]));
    const reload = (text: string) => (write(text), app.config.reload());
    return { app, reload };
  };
  return { clock, runs, lines, start, options, App, Cleaner };
}

describe('tasks in config', () => {
  it.each([
    [
      'application.yml',
      yaml(
        'tidy: { ref: cleaner, method: sweep, fixed-rate: 4s, maxRuns: 3, exclude: { zone: UTC, windows: ["00:00:04-00:00:05"] } }',
      ),
    ],
    [
      'application.json',
      '{"task.scheduling.tasks.tidy":{"ref":"Cleaner","method":"sweep","fixedRate":4000,"max-runs":3,"exclude.zone":"UTC","exclude.windows":"00:00:04-00:00:05"}}',
    ],
    [
      'application.properties',
      [
        'ref=cleaner',
        'method=sweep',
        'fixed-rate=${n:4}',
        'time-unit=SECONDS',
        'max-runs=3',
        'exclude.zone=UTC',
        'exclude.windows[0]=00:00:04-00:00:05',
      ]
        .map((line) => `spring.task.scheduling.tasks.tidy.${line}`)
        .join('\n'),
    ],
    [
      '.env',
      [
        'REF=cleaner',
        'METHOD=sweep',
        'FIXED_RATE=4s',
        'MAX_RUNS=3',
        'EXCLUDE_ZONE=UTC',
        'EXCLUDE_WINDOWS_0=00:00:04-00:00:05',
      ]
        .map((line) => `TASK_SCHEDULING_TASKS_TIDY_${line}`)
        .join('\n'),
    ],
  ])('runs a task that %s declares', async (name, text) => {
    const { clock, runs, lines, start } = setUp({ [name]: text });
    const { app } = await start();
    await clock.advance('1m');
    expect([runs.sweep, app.tasks.get('tidy').state, lines]).toEqual([[0, 8, 12], 'completed', []]);
  });

  it("runs Spring's XML, with its pools, triggers and repeats", async () => {
    const { clock, runs, start } = setUp({
      'tasks.xml': `<beans xmlns="http://www.springframework.org/schema/beans" xmlns:task="http://www.springframework.org/schema/task">
        <task:scheduler id="one" pool-size="1"/>
        <task:scheduled-tasks scheduler="one">
          <task:scheduled ref="cleaner" method="slow" fixed-delay="60000"/>
          <task:scheduled ref="cleaner" method="sweep" trigger="everySeven"/>
          <task:scheduled ref="cleaner" method="sweep" cron="\${sweep.cron:20 * * * * *}"/>
        </task:scheduled-tasks>
      </beans>`,
    });
    await start();
    await clock.advance('21s');
    expect([runs.slow, runs.sweep]).toEqual([[0], [8, 15, 20]]);
  });

  it('overrides a decorated task by name, the highest source last', async () => {
    const { clock, runs, start } = setUp(
      { 'application.yml': yaml('Reports.daily: { cron: "* * * * * *", max-runs: 2, retry.delay: 1s }') },
      { TASK_SCHEDULING_TASKS_REPORTS_DAILY_FIXED_DELAY: '3s' },
    );
    await start();
    await clock.advance('1m');
    expect(runs.daily).toEqual([0, 3]);
  });

  it('disables a task by name, and warns of a name that matches none', async () => {
    const { clock, runs, lines, start } = setUp({
      'application.yml': yaml('"[Reports.daily]": { enabled: false }\nReports.dialy: { enabled: false }'),
    });
    const { app } = await start();
    await clock.advance('1m');
    expect([runs, app.tasks.get('Reports.daily').state]).toEqual([{}, 'disabled']);
    expect(lines).toEqual([expect.stringMatching(/application.yml:6.*Did you mean "Reports.daily"/)]);
  });

  it('names every fault with its file and line', async () => {
    const { start } = setUp({
      'application.yml': yaml(
        [
          'a: { ref: claener, method: sweep, fixed-rate: 1s }',
          'b: { ref: cleaner, method: swep, fixed-rate: 1s }',
          'c: { ref: cleaner, method: sweep, fixed-rat: 1s }',
          'd: { ref: cleaner, fixed-rate: 1s }',
          'e: { ref: cleaner, method: constructor, trigger: nobody }',
          'Reports.daily: { timeout: soon }',
          'off: { ref: nobody, cron: "-" }',
        ].join('\n'),
      ),
    });
    const { faults } = await start().catch((error) => error);
    expect(faults.map(({ message }: Error) => message).sort()).toEqual([
      expect.stringMatching(/fixed-rat" \(from application.yml:7\).*Did you mean "fixed-rate"/),
      expect.stringMatching(/^Reports.daily, timeout \("soon", from application.yml:10\)/),
      expect.stringMatching(/^Task "a" \(application.yml:5\).*Did you mean "Cleaner"/),
      expect.stringMatching(/^Task "b".*not a method. Did you mean "sweep"/),
      expect.stringMatching(/^Task "c".*no schedule/),
      expect.stringMatching(/^Task "d".*method: it is missing/),
      expect.stringMatching(/^Task "e".*not a method.*trigger \(from application.yml:9\)/),
    ]);
  });

  it('cancels a task with its service, and brings it back with the next', async () => {
    const { clock, runs, start, Cleaner } = setUp({
      'application.yml': yaml('tidy: { ref: cleaner, method: sweep, cron: "*/5 * * * * *" }'),
    });
    const { app } = await start();
    await clock.advance('6s');
    await app.container.unbind(Cleaner);
    await clock.advance('10s');
    app.container.bind(Cleaner).toSelf();
    await clock.advance('5s');
    expect(runs.sweep).toEqual([5, 20]);
  });
});

describe('a reload', () => {
  const tidy = (options: string) => `tidy: { ref: cleaner, ${options} }`;

  it('reschedules only what changed, and neither loses nor doubles a slot', async () => {
    const tasks = yaml(tidy('method: sweep, fixed-rate: 7s'));
    const { clock, runs, start } = setUp({ 'application.yml': tasks });
    const { app, reload } = await start();
    const changed: string[] = [];
    app.tasks.on('change', ({ task }) => changed.push(task.name));
    await clock.advance('10s');
    await reload(`${tasks}reports.cron: "*/5 * * * * *"`);
    await clock.advance('4s');
    clock.block('1s');
    await reload(`${tasks}reports.cron: "*/3 * * * * *"`);
    await clock.advance('6s');
    expect(runs).toEqual({ daily: [10, 15, 18, 21], sweep: [0, 7, 14, 21] });
    expect(changed).toEqual(['Reports.daily', 'Reports.daily']);
  });

  it('leaves a running body alone, and calls the new method only after it', async () => {
    const { clock, runs, start } = setUp({ 'application.yml': yaml(tidy('method: slow, fixed-delay: 1m')) });
    const { reload } = await start();
    await clock.advance('1s');
    await reload(yaml(tidy('method: sweep, fixed-delay: 2s')));
    await clock.advance('11s');
    expect(runs).toMatchObject({ slow: [0], 'slow ended': [8], sweep: [10, 12] });
  });

  it('adds and removes tasks, and keeps a pause and a finished one-off task', async () => {
    const { clock, runs, start } = setUp({ 'application.yml': yaml(tidy('method: sweep, initial-delay: 1s')) });
    const { app, reload } = await start();
    app.tasks.get('Reports.daily').pause();
    await clock.advance('2s');
    await reload(
      yaml(
        `${tidy('method: sweep, initial-delay: 2s')}\nnew: { ref: cleaner, method: slow, fixed-rate: 1m }\nReports.daily.fixed-rate: 1s`,
      ),
    );
    await clock.advance('5s');
    await reload('other: 1');
    await clock.advance('2m');
    expect(runs).toEqual({ sweep: [1], slow: [2], 'slow ended': [10] });
    expect(app.tasks.list().map(({ name, state }) => [name, state])).toEqual([['Reports.daily', 'paused']]);
  });

  it.each([
    [
      yaml(tidy('method: sweep, fixed-rate: 1s')) + 'reports.cron: "61 * * * * *"',
      /Reports.daily, cron.*application.yml:6/,
    ],
    [yaml(tidy('method: gone, fixed-rate: 1s')), /not a method/],
    [yaml(tidy('method: sweep, fixed-rate: 1s, scheduler: nope')), /no TaskScheduler named "nope"/],
    [yaml('Reports.daily: { ref: cleaner, method: sweep, fixed-rate: 1s }'), /another task is named/],
    [yaml(tidy('method: sweep, fixed-rate: 1s'), 'zone: Mars/Olympus'), /Mars/],
    ['task: [', /application.yml/],
  ])('rejects an invalid edit whole: %#', async (text, message) => {
    const { clock, runs, start } = setUp({ 'application.yml': yaml(tidy('method: sweep, fixed-rate: 5s')) });
    const { app, reload } = await start();
    await expect(reload(text)).rejects.toThrow(message);
    await clock.advance('10s');
    expect(runs).toEqual({ daily: [10], sweep: [0, 5, 10] });
    expect(app.config.get('task.scheduling.tasks.tidy.fixed-rate')).toBe('5s');
  });

  it('follows the master switch and the default zone', async () => {
    const tasks = tidy('method: sweep, cron: "0 0 9 * * *"');
    const { clock, runs, start } = setUp({ 'application.yml': yaml(tasks, 'zone: UTC') });
    const { app, reload } = await start();
    const inCode = app.tasks.add(() => {}, { cron: '* * * * * *' });
    await reload(yaml(tasks, 'enabled: false'));
    await clock.advance('15s');
    expect([runs, inCode.counts.success]).toEqual([{}, 0]);
    await reload(yaml(tasks, 'zone: Europe/Paris'));
    await clock.advance('5s');
    expect([runs, inCode.counts.success]).toEqual([{ daily: [20] }, 5]);
    expect(app.tasks.get('tidy').nextRun).toEqual(new Date('2030-01-01T08:00:00Z'));
  });
});

describe('names and repeated edits', () => {
  it.each([
    ['job-1: { ref: cleaner, method: sweep, fixed-rate: 1s }\njob1: { ref: cleaner, method: slow, fixed-rate: 1s }'],
    ['reports.daily: { ref: reports, method: daily, fixed-rate: 1s }'],
  ])('refuses two tasks whose names are one key: %#', async (tasks) => {
    await expect(setUp({ 'application.yml': yaml(tasks) }).start()).rejects.toThrow('one name in config');
  });

  it('keeps the rhythm when a name is respelt, or its trigger is transient', async () => {
    const tasks = (name: string) => yaml(`${name}: { ref: cleaner, method: sweep, trigger: tenth }`);
    const { clock, runs, start } = setUp({ 'application.yml': 'a: 1' });
    const { app, reload } = await start();
    app.container.bind('tenth').toDynamicValue(() => {
      let slot = Date.parse('2030-01-01T00:00:00Z');
      return { nextExecution: () => (slot += 10_000) };
    });
    await reload(tasks('myJob'));
    await clock.advance('15s');
    await reload(tasks('my-job'));
    await clock.advance('15s');
    expect(runs.sweep).toEqual([10, 20, 30]);
  });

  it('does not overlap a task that is removed and restored in mid-run', async () => {
    const tasks = yaml('tidy: { ref: cleaner, method: slow, fixed-delay: 1m }');
    const { clock, runs, start } = setUp({ 'application.yml': tasks });
    const { reload } = await start();
    await clock.advance('1s');
    await reload('a: 1');
    await reload(tasks);
    await clock.advance('10s');
    expect(runs.slow).toEqual([0, 8]);
  });

  it('hands a name from one task to the other, and overrides a numbered name from a variable', async () => {
    const flags = (blue: boolean) => `blue: ${blue}\ngreen: ${!blue}`;
    const { clock, options } = setUp(
      { 'application.yml': flags(true) },
      { TASK_SCHEDULING_TASKS_APP_TWICE_2_ENABLED: 'false' },
    );
    const runs: string[] = [];
    @EnableScheduling()
    class App {
      @Scheduled({ name: 'x', cron: '* * * * * *', enabled: '$<blue>' }) blue() {
        runs.push('blue');
      }
      @Scheduled({ name: 'x', cron: '* * * * * *', enabled: '$<green>' }) green() {
        runs.push('green');
      }
      @Scheduled({ cron: '@daily' }) @Scheduled({ cron: '@hourly' }) twice() {}
    }
    const app = await bootstrap(App, { ...options, signals: false });
    for (const blue of [true, false, true]) {
      writeFileSync(path.join(options.config.dir, 'application.yml'), flags(blue));
      await app.config.reload();
      await clock.advance('1s');
    }
    expect([runs, app.tasks.get('App.twice#2').state]).toEqual([['blue', 'green', 'blue'], 'disabled']);
    await app.close();
  });

  it('reschedules when a watched file is saved', async () => {
    const { options, App } = setUp({ 'application.yml': 'reports.cron: "@daily"' });
    const app = await bootstrap(App, {
      ...options,
      clock: undefined,
      signals: false,
      config: { ...options.config, watch: true },
    });
    cleanUp.push(() => app.close());
    const changed = new Promise((resolve) => app.tasks.on('change', ({ task }) => resolve(task.schedule)));
    writeFileSync(path.join(options.config.dir, 'application.yml'), 'reports.cron: "0 0 4 * * *"');
    expect(await changed).toMatchObject({ cron: '0 0 4 * * *' });
  });
});

describe('a check', () => {
  it('lists tasks with next runs and origins, and runs and builds nothing', async () => {
    const { clock, runs, options, App } = setUp({
      'application.yml': `${yaml('tidy: { ref: cleaner, method: sweep, fixed-rate: 1s }')}reports.cron: "0 0 6 * * *"`,
    });
    class Database {
      constructor() {
        throw new Error('no database here');
      }
      @Scheduled({ cron: '-' }) vacuum() {}
    }
    @EnableAsync()
    @Configuration({ imports: [App], components: [Database] })
    class Root {
      configureTasks() {}
      @postConstruct() begin() {
        void this.load();
      }
      @Async() async load() {
        runs.load = [];
      }
    }
    const { tasks } = await checkApplication(Root, options);
    await clock.advance('1d');
    expect(runs).toEqual({});
    expect(
      tasks.map(({ name, state, nextRuns, origins }) => [
        name,
        state,
        nextRuns[0]?.toJSON(),
        origins.cron ?? origins.fixedRate,
      ]),
    ).toEqual([
      ['Reports.daily', 'scheduled', '2030-01-01T06:00:00.000Z', ['application.yml:6']],
      ['Database.vacuum', 'disabled', undefined, undefined],
      ['tidy', 'scheduled', '2030-01-01T00:00:00.000Z', ['application.yml:5']],
    ]);
  });

  it('fails for a method that does not exist', async () => {
    const { options, App } = setUp({ 'application.yml': yaml('tidy: { ref: cleaner, method: swep, fixed-rate: 1s }') });
    await expect(checkApplication(App, options)).rejects.toThrow('Did you mean "sweep"');
  });
});
