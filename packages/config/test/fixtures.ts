import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { jest } from '@jest/globals';
import { ConfigError, loadConfig, type ConfigOptions } from '../index.js';

type Files = Record<string, string | Buffer>;

/** Loads from a fresh directory that holds `files`, with no environment or arguments unless given. */
export async function load(files: Files, options: ConfigOptions = {}) {
  const dir = mkdtempSync(path.join(tmpdir(), 'config-'));
  try {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
      writeFileSync(path.join(dir, name), content);
    }
    return await loadConfig({ dir, env: {}, argv: [], ...options });
  } finally {
    rmSync(dir, { recursive: true });
  }
}

/** A directory that holds `files` and lasts until `remove` is called. */
export function directory(files: Record<string, string>) {
  const dir = mkdtempSync(path.join(tmpdir(), 'config-'));
  const at = (name: string) => path.join(dir, name);
  const write = (name: string, content: string) => {
    mkdirSync(path.dirname(at(name)), { recursive: true });
    writeFileSync(at(name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { at, write, options: { dir, env: {}, argv: [] }, remove: () => rmSync(dir, { recursive: true }) };
}

/** The keys and raw values of one file. */
export async function valuesOf(name: string, content: string | Buffer) {
  const config = await load({ [name]: content });
  return Object.fromEntries(config.entries().map(({ key, rawValue }) => [key, rawValue]));
}

/** The error that `action` must end in. */
export async function failure(action: () => unknown) {
  try {
    await action();
  } catch (error) {
    if (error instanceof ConfigError) return error;
    throw error;
  }
  throw new Error('Expected a ConfigError.');
}

/** Collects the warnings of each test of the calling file, which `loadConfig` prints to the console. */
export function consoleWarnings(): string[] {
  const lines: string[] = [];
  let spy: { mockRestore(): void };
  beforeEach(() => {
    lines.length = 0;
    spy = jest.spyOn(console, 'warn').mockImplementation((line: string) => void lines.push(line));
  });
  afterEach(() => spy.mockRestore());
  return lines;
}

/** Like `directory`, for one test of the calling file. */
export function directories(): typeof directory {
  const made: ReturnType<typeof directory>[] = [];
  afterEach(() => made.splice(0).forEach(({ remove }) => remove()));
  return (files) => made[made.push(directory(files)) - 1]!;
}

/** Of the files `ranked`, which all set one key, the one that wins as each winner in turn is emptied of it. */
export async function orderOf(ranked: readonly string[], others: Record<string, string>, options: ConfigOptions = {}) {
  const order: string[] = [];
  while (order.length < ranked.length) {
    const text = (name: string) => `${others[name] ?? ''}\n${order.includes(name) ? '' : `k: ${name}`}`;
    const files = { ...others, ...Object.fromEntries(ranked.map((name) => [name, text(name)])) };
    const winner = (await load(files, options)).get('k');
    if (winner === undefined) break;
    order.push(winner);
  }
  return order;
}
