// Fails if folders below the one named on the command line import each other, directly or through others.
import path from 'node:path';
import { cruise } from 'dependency-cruiser';

const { output } = await cruise([process.argv[2]], {
  // Also the imports that the compiler erases.
  tsPreCompilationDeps: true,
  exclude: '(^|/)(test|node_modules)/',
  skipAnalysisNotInRules: true,
});

// The tool's own folder rule counts a folder's children as part of it, and so misses src/ <-> src/http/.
/** For each folder, the folders that it imports, each with one of the imports. */
const imports = new Map();
for (const { source, dependencies } of output.modules) {
  const from = path.dirname(source);
  if (!imports.has(from)) imports.set(from, new Map());
  for (const { module, resolved, couldNotResolve } of dependencies) {
    if (!module.startsWith('.')) continue;
    const to = path.dirname(resolved);
    if (couldNotResolve) fail(`${source} imports ${module}, which was not found.`);
    else if (to !== from) imports.get(from).set(to, `${source} -> ${resolved}`);
  }
}
if (imports.size === 0) fail(`There are no modules in ${process.argv[2]}.`);

const visited = new Set();
for (const folder of imports.keys()) visit(folder, []);

function visit(folder, trail) {
  if (trail.includes(folder)) {
    const circle = [...trail.slice(trail.indexOf(folder)), folder];
    const steps = circle.slice(1).map((to, index) => `\n  ${imports.get(circle[index]).get(to)}`);
    fail(`These folders import each other: ${circle.join(' -> ')}${steps.join('')}`);
  } else if (!visited.has(folder)) {
    visited.add(folder);
    for (const next of imports.get(folder)?.keys() ?? []) visit(next, [...trail, folder]);
  }
}

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}
