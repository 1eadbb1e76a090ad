// npm run bench [-- section …]. Each contender runs in a process of its own, one at a time, and checks its own work.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { median } from './measure.js';

const TIME_LIMIT = 60_000;

/** The figures of one process. */
function run(file, ...args) {
  const options = {
    cwd: import.meta.dirname,
    encoding: 'utf8',
    maxBuffer: Infinity,
    timeout: TIME_LIMIT,
    killSignal: 'SIGKILL',
  };
  const { status, error, stdout, stderr } = spawnSync(
    process.execPath,
    ['--expose-gc', `cases/${file}.js`, ...args],
    options,
  );
  // One that falls ever further behind never gets to its last figures, which are then left out.
  assert(status === 0 || (error?.code === 'ETIMEDOUT' && stdout), `${file} ${args} failed: ${error ?? stderr}`);
  return JSON.parse(stdout.slice(stdout.lastIndexOf('\n')));
}

/** Each contender's medians over `rounds` processes. They take turns, so that a slow spell of the machine hits all. */
function each(file, names, rounds = 1, ...args) {
  const all = Array.from({ length: rounds }, () => names.map((name) => run(file, name, ...args)));
  return names.map((name, index) => {
    const medians = Object.keys(all[0][index]).map((key) => [key, median(all.map((round) => round[index][key]))]);
    return { name, ...Object.fromEntries(medians) };
  });
}

const number = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const percent = (share) => (share === undefined ? undefined : `${number(share * 100)} %`);

function table(title, head, rows) {
  const line = (cells) =>
    `| ${cells.map((cell) => (typeof cell === 'number' ? number(cell) : (cell ?? 'did not finish'))).join(' | ')} |`;
  console.log(`\n${title}\n\n${[head, head.map((_, index) => (index ? '--:' : '---')), ...rows].map(line).join('\n')}`);
}

const sections = {
  cron() {
    const all = each('next-instant', ['ours', 'croner', 'cron-parser', 'cron'], 3);
    for (const { name, checksum } of all) assert.equal(checksum, all[0].checksum, `${name} found other instants.`);
    const rows = all.map(({ name, perSecond }) => [name, perSecond, perSecond / all[1].perSecond]);
    table('The next cron instant', ['', 'per second', '× croner'], rows);
  },

  tasks() {
    const all = [
      ...each('many-tasks', ['ours', 'setInterval'], 3),
      ...each('many-tasks', ['toad-scheduler', 'croner', 'node-cron', 'cron']),
    ];
    const head = ['', 'µs CPU per run', 'missed', 'ms to register', 'B per task, new', 'B per task, running'];
    const rows = all.map((one) => [
      one.name,
      one.cpuPerRun,
      percent(one.missed),
      one.registering,
      one.bytes,
      one.bytesLater,
    ]);
    table('10,000 tasks that run every second', head, rows);
  },

  scale() {
    const busy = [10_000, 100_000].map((count) => ({ count, ...run('scale', 'busy', count) }));
    const busyRows = busy.map(({ count, cpuPerRun, missed, p99 }) => [count, cpuPerRun, percent(missed), p99]);
    table('Tasks that run every second', ['tasks', 'µs CPU per run', 'missed', 'p99 lateness, ms'], busyRows);
    const idle = [100_000, 1_000_000].map((count) => ({ count, ...run('scale', 'idle', count) }));
    const idleRows = idle.map(({ count, registering, bytes, idleShare }) => [
      count,
      registering,
      bytes,
      percent(idleShare),
    ]);
    table('Idle tasks', ['tasks', 'ms to register', 'B per task', 'CPU while idle'], idleRows);
    const { runs, growth } = run('scale', 'leak');
    console.log(`\nOver ${number(runs)} runs in a virtual day, the heap changed by ${number(growth / 1000)} kB.`);
  },

  executor() {
    const columns = [100, 10_000, 100_000].map((batch) => [
      ...each('executor', ['ours', 'fastq'], 5, batch),
      ...each('executor', ['p-limit', 'p-queue'], 1, batch),
    ]);
    const rows = columns[0].map(({ name }, index) => [name, ...columns.map((column) => column[index].perSecond)]);
    table('Trivial async tasks per second through 8 slots, submitted in batches of', ['', 100, 10_000, 100_000], rows);
  },

  application() {
    const rows = each('application', ['ours', 'nest'], 5).map((one) => [
      one.name,
      one.importing,
      one.starting,
      one.cpuPerRun,
      percent(one.missed),
    ]);
    table('1,000 decorated methods', ['', 'ms to import', 'ms to start', 'µs CPU per run', 'missed'], rows);
  },

  calls() {
    const calls = each('calls', ['bare', 'async']).map(({ name, perCall }) => [name, perCall]);
    table('One awaited call', ['', 'µs'], calls);
    const all = each('calls', ['inline', 'piscina', 'threads'], 3);
    const rows = all.map(({ name, heavy, perCall }) => [name, heavy, all[0].heavy / heavy, perCall]);
    table('16 CPU-bound calls', ['', 'ms', 'speed-up', 'µs per trivial call'], rows);
  },

  promises() {
    const rows = each('promises', ['before', 'during', 'after'], 5).map(({ name, perAwait }) => [name, perAwait]);
    table('An unrelated await, before, during and after a piece of work', ['', 'ns'], rows);
  },

  container() {
    const shapes = [
      ...['three transient classes', 'a singleton', 'a constant', 'the three, through a child container'],
      ...['the three, bound in a child', 'a transient dynamic value', 'a new child for each get'],
    ];
    for (const major of [8, 7]) {
      const rows = shapes.map((shape, index) => {
        const [bare, ours] = each('container', ['bare', 'ours'], 5, major, index).map(({ perGet }) => perGet);
        return [shape, bare, ours, ours / bare];
      });
      table(`container.get on inversify ${major}`, ['', 'ns, bare', 'ns after bootstrap', 'ratio'], rows);
    }
  },

  config() {
    const shapes = [
      ['keys', 'keys in YAML', 2000],
      ['unresolved', 'placeholders that do not resolve', 1000],
      ['imports', 'imported files of 10 keys', 100],
      ['tree', 'files in a config tree', 300],
      ['tasks', 'config tasks, each on its own service', 1000],
    ];
    const rows = shapes.flatMap(([name, label, usual]) =>
      [usual, usual * 10].map((count) => {
        const [{ loading, reloading, peak }] = each('config', [name], 3, count);
        return [`${number(count)} ${label}`, loading, reloading, peak];
      }),
    );
    table('Configuration', ['', 'ms to load', 'ms to reload', 'MB at the peak'], rows);
  },

  import() {
    const rows = each('import', ['ours', 'inversify'], 9).map(({ name, importing }) => [name, importing]);
    table('Importing', ['', 'ms'], rows);
  },
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections);
for (const name of wanted)
  assert(Object.hasOwn(sections, name), `The sections are ${Object.keys(sections).join(', ')}.`);
console.log(`Node ${process.version}, ${availableParallelism()} × ${cpus()[0].model}`);
for (const name of wanted) sections[name]();
