import { spawnSync } from 'node:child_process';
import { describe, expect, test } from '@jest/globals';
import { chromiumPath } from './browser.js';
import { hasPostgres, hasRedis, howToInstall as howToInstallServer, pgbouncer } from './servers.js';

const installed = {
  redis: hasRedis,
  postgres: hasPostgres,
  pgbouncer: hasPostgres && pgbouncer !== undefined,
  chromium: chromiumPath !== undefined,
  promtool: spawnSync('promtool', ['--version']).status === 0,
};
const howToInstall = {
  ...howToInstallServer,
  ...(hasPostgres ? {} : { pgbouncer: howToInstallServer.postgres }),
  chromium: 'Chromium is not installed: "apt-get install chromium", or set CHROMIUM_PATH',
  promtool: 'promtool is not installed: "apt-get install prometheus" or "brew install prometheus"',
};

/**
 * A `describe` for tests that need a program: `describeWith('redis')('name', () => {})`. Without the program it skips
 * them and says so, or fails if `REQUIRE_SERVERS=1`.
 */
export function describeWith(server: keyof typeof installed): (name: string, body: () => void) => void {
  if (!expect.getState().testPath?.endsWith('.slow.test.ts')) {
    throw new Error(`"npm test" must run without ${server}. Move these tests to a file named *.slow.test.ts.`);
  }
  return (name, body) => {
    if (installed[server]) return describe(name, body);
    if (process.env.REQUIRE_SERVERS === '1') {
      return test(name, () => {
        throw new Error(`REQUIRE_SERVERS=1, but ${howToInstall[server]}.`);
      });
    }
    // Jest drops the console output of a file whose tests are all skipped.
    process.stderr.write(`Skipped "${name}", because ${howToInstall[server]}.\n`);
    describe.skip(name, body);
  };
}
