// Makes dist/ of what tsc has written to build/. Node takes far longer to load hundreds of files than a few large ones.
import { chmodSync, cpSync, readFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { rollup } from 'rollup';

const [build, dist] = ['build', 'dist'].map((name) => path.join(import.meta.dirname, name));
const { exports, bin } = JSON.parse(readFileSync(path.join(import.meta.dirname, 'package.json'), 'utf8'));

const published = [...Object.values(exports).flatMap((target) => target.default ?? []), ...Object.values(bin)];
// These find another file by a relative path, or are found so. They keep their places.
const placed = [
  ...['check-command', 'check-process', 'library', 'run-command'].map((name) => `cli/src/${name}.js`),
  ...['worker-host', 'worker-script', 'worker-thread'].map((name) => `worker-threads/src/${name}.js`),
];
const entries = published.map((file) => path.relative('dist', file));
const posix = (file) => file.replaceAll(path.sep, '/');

const bundle = await rollup({
  input: Object.fromEntries(entries.map((file) => [posix(file).replace(/\.js$/, ''), path.join(build, file)])),
  external: (id) => id.endsWith('.cjs') || !(id.startsWith('.') || path.isAbsolute(id)),
  treeshake: false,
  onwarn(warning) {
    // tsc's helpers for decorators read `this`.
    if (warning.code !== 'THIS_IS_UNDEFINED') throw new Error(warning.message);
  },
  plugins: [
    {
      name: 'compiled',
      buildStart() {
        for (const fileName of placed) {
          this.emitFile({
            type: 'chunk',
            id: path.join(build, fileName),
            fileName,
            preserveSignature: 'allow-extension',
          });
        }
      },
      load: (id) => ({ code: readFileSync(id, 'utf8'), map: readFileSync(`${id}.map`, 'utf8') }),
      generateBundle(_options, files) {
        const moved = placed.filter((file) => !files[file].moduleIds.includes(path.join(build, file)));
        if (moved.length > 0) this.error(`These have been moved into a shared file: ${moved.join(', ')}.`);
      },
    },
  ],
});

rmSync(dist, { recursive: true, force: true });
await bundle.write({
  dir: dist,
  chunkFileNames: ({ moduleIds }) => `chunks/${path.relative(build, moduleIds.at(-1)).split(path.sep)[0]}.js`,
  sourcemap: true,
  minifyInternalExports: false,
  hoistTransitiveImports: false,
});
// CommonJS stays as it is, so that its `require` does.
cpSync(build, dist, {
  recursive: true,
  filter: (file) => /\.(d\.c?ts|cjs)$/.test(file) || statSync(file).isDirectory(),
});
for (const file of Object.values(bin)) chmodSync(path.join(import.meta.dirname, file), 0o755);
