import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { root } from './paths.js';

/** The commit of the last release. */
export const RELEASED = 'fd3faff';
// Its sources are a fixture, as a checkout may have neither history nor a remote. They were packed with:
// git archive -9 -o <fixture> <commit> package.json tsconfig.json schema.json packages ':!packages/*/test/*'
const archive = path.join(root, `test/fixtures/released-${RELEASED}.tar.gz`);

// From here it finds the checkout's dependencies.
const cache = path.join(root, 'node_modules/.cache');
const home = path.join(cache, `released-${RELEASED}`);

function build(folder: string) {
  execFileSync('tar', ['-xzf', archive], { cwd: folder });
  const sources = readdirSync(path.join(folder, 'packages'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => path.join('packages', file));
  // File for file as tsc does it, in a fraction of the time. Under node_modules, tsconfig.json has to be named.
  const options = ['--outdir=dist', '--outbase=packages', '--target=es2022', '--tsconfig=tsconfig.json'];
  execFileSync(path.join(root, 'node_modules/.bin/esbuild'), [...sources, ...options, '--log-level=error'], {
    cwd: folder,
  });
}

/** The `dist` folder of the last release, without types. It is built on first use. */
export function releasedDist(): string {
  if (!existsSync(home)) {
    mkdirSync(cache, { recursive: true });
    const folder = mkdtempSync(`${home}-`);
    try {
      build(folder);
      renameSync(folder, home);
    } catch (error) {
      // Of two processes that build at once, the second cannot rename.
      if (!existsSync(home)) throw error;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  return path.join(home, 'dist');
}
