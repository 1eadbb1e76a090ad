import path from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A package may import only from the rows before its own. */
const rows = [
  ['support'],
  ['time'],
  ['cron', 'config'],
  ['rrule', 'execution'],
  ['scheduling'],
  ['cluster'],
  ['stores', 'schedulers'],
  ['context'],
  ['settings'],
  ['runtime'],
  ['declarations'],
  ['decorators'],
  ['application', 'remote'],
  ['worker-threads', 'bullmq'],
  ['actuator'],
  ['testing'],
  ['cli'],
];
const unrelated = { context: ['cron', 'rrule', 'execution', 'scheduling', 'cluster', 'stores', 'schedulers'] };
const rowOf = (name) => rows.findIndex((row) => row.includes(name));
const locate = (file) => path.relative(path.join(import.meta.dirname, 'packages'), file).split(path.sep);

const importDirection = {
  create(context) {
    const [own] = locate(context.filename);
    const check = ({ source }) => {
      if (typeof source?.value !== 'string') return;
      const report = (message) => context.report({ node: source, message });
      if (/^@?inversify-scheduling/.test(source.value)) return report('Import other packages by relative path.');
      if (!source.value.startsWith('.')) return;
      const [target, ...rest] = locate(path.resolve(path.dirname(context.filename), source.value));
      if (target === own) return;
      if (rowOf(target) < 0 || rowOf(target) >= rowOf(own) || unrelated[own]?.includes(target)) {
        report(`"${own}" may not import from "${target}".`);
      } else if (rest.join('/') !== 'index.js') {
        report(`Import "${target}" through its index.ts.`);
      }
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      TSImportType: check,
    };
  },
};

export default typescript.config(
  { ignores: ['build/', '**/dist/', 'coverage/', '**/*.generated.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['packages/*/**/*.{ts,cts}'],
    ignores: ['**/test/**'],
    plugins: { layout: { rules: { 'import-direction': importDirection } } },
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      'layout/import-direction': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
);
