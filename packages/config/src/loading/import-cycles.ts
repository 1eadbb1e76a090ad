import { ConfigError } from '../config-error.js';
import type { LoadContext } from './load-context.js';

/** One file's import of another by its name. */
export interface ImportLink {
  readonly from: string;
  readonly to: string;
  readonly origin: string;
  readonly optional: boolean;
  readonly foreign: string | undefined;
}

const STEPS_SHOWN = 10;

/**
 * Refuses files that import each other, of which neither can override the other. With an optional import it only warns:
 * an `application.yml` from a jar often imports the one in the working directory, which here is itself.
 */
export function checkCycles(links: readonly ImportLink[], { files, warnings }: LoadContext): void {
  const unvisited = new Map<string, ImportLink[]>();
  for (const link of links) {
    const from = files.pathOf(link.from);
    if (!unvisited.has(from)) unvisited.set(from, []);
    unvisited.get(from)!.push(link);
  }
  // By hand, since a chain of files that are all imported already is not bounded by the limit on depth.
  for (const start of unvisited.keys()) {
    const trail: ImportLink[] = [];
    const depths = new Map([[start, 0]]);
    for (let at: string | undefined = start; at !== undefined;) {
      const link: ImportLink | undefined = unvisited.get(at)?.pop();
      if (!link) {
        depths.delete(at);
        const back = trail.pop();
        at = back && files.pathOf(back.from);
      } else if (depths.has(files.pathOf(link.to))) {
        report([...trail.slice(depths.get(files.pathOf(link.to))), link]);
      } else {
        at = files.pathOf(link.to);
        depths.set(at, trail.push(link));
      }
    }
  }

  function report(cycle: readonly ImportLink[]): void {
    const { to, origin } = cycle.at(-1)!;
    const steps = cycle.slice(0, STEPS_SHOWN).map(({ from }) => from);
    const shown = [...steps, ...(cycle.length > STEPS_SHOWN ? ['…'] : []), to].join(' -> ');
    const message = `${origin}: imports form a cycle: ${shown}. Remove one of them.`;
    if (cycle.some(({ optional }) => optional)) warnings.add(`${message} Each file is read once.`);
    else warnings.excuse(cycle.find(({ foreign }) => foreign)?.foreign, new ConfigError('ERR_CONFIG_FILE', message));
  }
}
