import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, renameSync } from 'node:fs';
import path from 'node:path';
import type { TaskStore } from 'inversify-scheduling';
import { root } from '../support/paths.js';
import { openLedger } from './ledger.js';
import type { NodeSettings } from './plan.js';
import { type Controls, startNode } from './start-node.js';

/** A node that has been started. */
export interface Node {
  /** How it ended, if it did so by itself. */
  crash?: string;
  ask<Name extends keyof Controls>(
    control: Name,
    ...args: Parameters<Controls[Name]>
  ): Promise<Awaited<ReturnType<Controls[Name]>>>;
  /** Resolves when it has ended. */
  kill(signal?: 'SIGKILL' | 'SIGTERM'): Promise<void>;
  signal?(signal: NodeJS.Signals): void;
}

let script: string | undefined;

/** Under a TypeScript loader, each node would take several times as long to start. */
function bundleNode() {
  // From here it finds the checkout's dependencies.
  const file = path.join(root, 'node_modules/.cache/fault-node.mjs');
  const draft = `${file}.${process.pid}`;
  mkdirSync(path.dirname(file), { recursive: true });
  const options = ['--bundle', '--packages=external', '--platform=node', '--format=esm', '--log-level=error'];
  execFileSync(
    path.join(root, 'node_modules/.bin/esbuild'),
    ['test/faults/node.ts', `--outfile=${draft}`, ...options],
    { cwd: root },
  );
  // Another test file may be starting a node just now.
  renameSync(draft, file);
  return file;
}

export function launchProcess(settings: NodeSettings): Node {
  const child = fork((script ??= bundleNode()), [JSON.stringify(settings)], {
    cwd: root,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const name = path.basename(settings.ledger);
  const waiting: { resolve(result: never): void; reject(error: Error): void }[] = [];
  let [errors, killed] = ['', false];
  child.stderr!.on('data', (text) => (errors += text));
  child.on('message', ({ id, result }: { id: number; result: never }) => waiting[id].resolve(result));
  child.on('close', (code, signal) => {
    if (!killed) node.crash = `${name} ended by itself (${code ?? signal}):\n${errors}`;
    for (const { reject } of waiting) reject(new Error(node.crash ?? `${name} was killed.`));
  });
  const node: Node = {
    ask: (control, ...args) =>
      new Promise((resolve, reject) => {
        child.send({ id: waiting.push({ resolve, reject }) - 1, control, args }, (error) => error && reject(error));
      }),
    async kill(signal = 'SIGKILL') {
      killed = true;
      if (child.kill(signal)) await once(child, 'exit');
    },
    signal: (signal) => void child.kill(signal),
  };
  return node;
}

/** For a store that only one process can reach. Once killed, the node neither reaches it nor notes anything. */
export function launchHere(settings: NodeSettings, open: (dist: string) => Promise<TaskStore>): Node {
  let alive = true;
  const ledger = openLedger(settings.ledger);
  const severable = (store: TaskStore) =>
    new Proxy(store, {
      get(_, name) {
        const method = Reflect.get(store, name);
        return method && ((...args: unknown[]) => (alive ? method.apply(store, args) : Promise.reject(new Error())));
      },
    });
  const starting = open(settings.storeDist).then((store) =>
    startNode(settings, { store: severable(store) }, (...entry) => void (alive && ledger(...entry))),
  );
  const node: Node = {
    ask: async (control, ...args) => Reflect.apply((await starting)[control], undefined, args),
    async kill() {
      alive = false;
      await starting.then(({ close }) => close()).catch(() => {});
    },
  };
  starting.catch((error) => (node.crash = error.stack));
  return node;
}
