// Bundles the dashboard's script into a module that exports it as one string. A user's bundler leaves a string as it
// is, and the application has no file to find at run time.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

const folder = path.join(import.meta.dirname, 'src/dashboard');
const { outputFiles } = await build({
  absWorkingDir: folder,
  entryPoints: ['browser/main.ts'],
  bundle: true,
  format: 'esm',
  target: 'es2022',
  write: false,
});

const file = path.join(folder, 'script.generated.ts');
const source = `// Made from browser/ by build-dashboard.js.
export const SCRIPT: string = ${JSON.stringify(outputFiles[0].text)};
`;
// Left alone if it is up to date, as another run of the tests may be reading it.
if (!existsSync(file) || readFileSync(file, 'utf8') !== source) writeFileSync(file, source);
