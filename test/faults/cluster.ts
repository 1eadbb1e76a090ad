import { cpSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { TaskStore } from 'inversify-scheduling';
import type { TestServer } from '../support/servers.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { until } from '../support/until.js';
import { defaultBuild, distOf } from './builds.js';
import { check, unsettled } from './check.js';
import { launchHere, launchProcess, type Node } from './launch.js';
import { type Entry, LedgerReader, type Note, ofType } from './ledger.js';
import type { Build, NodeSettings } from './plan.js';
import { Proxy } from './proxy.js';

/** Only a cluster that has stopped for good takes this long over anything. */
const DEADLINE = 90_000;

interface NodeOptions extends Partial<Pick<NodeSettings, 'build' | 'clockOffset' | 'only'>> {
  /** By default, the node's own build. */
  storeBuild?: Build;
}

type CommonSettings = Pick<NodeSettings, 'tasks' | 'client' | 'clientOptions' | 'application' | 'queue'>;

export interface ClusterOptions extends CommonSettings {
  /** The nodes that it starts with, or their number. */
  nodes: number | NodeOptions[];
  /** It is stopped with the cluster. */
  server?: Partial<TestServer>;
  /** In place of a client: the nodes run in this process, each on the store that this gives for its build. */
  openHere?: (dist: string) => Promise<TaskStore>;
  /** A node that ends by itself is replaced, and does not fail the test. */
  supervised?: boolean;
}

/** A machine: its clock and its wire stay when its process is replaced. */
export interface Seat {
  index: number;
  options: NodeOptions;
  proxy: Proxy;
  url?: string;
  name: string;
  node: Node;
}

export const seatOf = ({ node }: Entry) => Number(node.split('-')[1]);

/** Nodes that share a store, each behind its own proxy. */
export class Cluster {
  readonly seats: Seat[] = [];
  readonly folder = temporaryFolder();
  readonly #ledger = new LedgerReader(this.folder);
  #launches = 0;

  constructor(private readonly options: ClusterOptions) {}

  get tasks() {
    return this.options.tasks;
  }

  get server() {
    return this.options.server;
  }

  get entries() {
    return this.#ledger.entries;
  }

  /** Starts more nodes, and waits until they have declared their tasks. */
  async add(...nodes: NodeOptions[]) {
    const { url, port = 0 } = this.server ?? {};
    for (const options of nodes) {
      const proxy = new Proxy(port);
      const own = await proxy.listen();
      const seat = { index: this.seats.length, options, proxy, url: url?.replace(`:${port}`, `:${own}`) };
      this.seats.push({ ...seat, ...this.#launch(seat) });
    }
    const added = this.seats.slice(this.seats.length - nodes.length);
    const isReady = ({ index }: Seat) => ofType(this.entries, 'ready').some((entry) => seatOf(entry) === index);
    await this.until('the nodes to start', () => added.every(isReady));
    return added;
  }

  /** Starts another node in the place of one that has ended. */
  relaunch(seat: Seat) {
    Object.assign(seat, this.#launch(seat));
  }

  /** Does not wait: a node may be starting, or be killed first. */
  hold(seats: Seat[], task: string | null) {
    for (const { node } of seats) node.ask('hold', task).catch(() => {});
  }

  until<Found>(what: string, find: Parameters<typeof until<Found>>[1], patience = DEADLINE) {
    const look = () => {
      this.#ledger.refresh();
      for (const seat of this.seats.filter(({ node }) => node.crash)) {
        if (!this.options.supervised) throw new Error(seat.node.crash);
        this.relaunch(seat);
      }
      return find();
    };
    return until(what, look, patience);
  }

  /** Waits for an entry at or after position `from` of the ledger. */
  next<Type extends Note['type']>(what: string, from: number, type: Type, test: (entry: Entry<Type>) => boolean) {
    return this.until(what, () => ofType(this.entries.slice(from), type).find(test));
  }

  begins(task: string) {
    return ofType(this.entries, 'begin')
      .filter((run) => run.task === task)
      .sort((a, b) => a.time - b.time);
  }

  finished() {
    return ofType(this.entries, 'end').filter((end) => end.finished);
  }

  logs(pattern: RegExp) {
    return ofType(this.entries, 'log').filter(({ level, text }) => pattern.test(`${level}: ${text}`));
  }

  /** Waits until each periodic task has finished a slot that is yet to come, and each one-off task is settled. */
  async goesOn({ tasks = this.tasks, patience = DEADLINE } = {}) {
    const now = Date.now();
    for (const task of tasks) {
      const settled = () => !unsettled(task, this.entries);
      const ranAgain = () => this.finished().some((end) => end.task === task.name && end.slot > now);
      const [what, find] = task.kind === 'once' ? ['be settled', settled] : ['run again', ranAgain];
      await this.until(`${task.name} to ${what}`, find, now + patience - Date.now());
    }
  }

  /** Ends every node. The ledger is complete afterwards. */
  async stop() {
    await Promise.all(this.seats.map(({ node }) => node.kill()));
    for (const { proxy } of this.seats) proxy.close();
    this.#ledger.refresh();
  }

  /** Ends every node, and judges the ledger. */
  async violations(tasks = this.tasks) {
    await this.stop();
    return check(tasks, this.entries).violations;
  }

  #launch({ index, url, options }: Pick<Seat, 'index' | 'url' | 'options'>) {
    const { build = defaultBuild, storeBuild = build, clockOffset, only } = options;
    const { tasks, client, clientOptions, application, queue, openHere } = this.options;
    const name = `${build}-${index}-${++this.#launches}`;
    const own = {
      build,
      dist: distOf(build),
      storeDist: distOf(storeBuild),
      clockOffset,
      only,
      url,
      ledger: path.join(this.folder, name),
    };
    const settings = { ...own, tasks, client, clientOptions, application, queue };
    return { name, node: openHere ? launchHere(settings, openHere) : launchProcess(settings) };
  }
}

/** Runs a scenario on a cluster, ends the cluster, and keeps its ledger if the scenario fails. */
export async function withCluster(options: ClusterOptions, scenario: (cluster: Cluster) => Promise<void>) {
  const cluster = new Cluster(options);
  const { nodes, server } = options;
  try {
    await cluster.add(...(Array.isArray(nodes) ? nodes : Array.from({ length: nodes }, () => ({}))));
    await scenario(cluster);
  } catch (error) {
    const kept = mkdtempSync(path.join(tmpdir(), 'fault-ledger-'));
    cpSync(cluster.folder, kept, { recursive: true });
    process.stderr.write(`The ledger of the failed run is in ${kept}\n`);
    throw error;
  } finally {
    await cluster.stop();
    await server?.stop?.();
  }
}
