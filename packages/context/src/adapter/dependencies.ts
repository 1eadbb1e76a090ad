import type { BindingConstraints as Request, ServiceIdentifier } from 'inversify';
import { implementationOf } from './activation-hook.js';
import { injectionsOf } from './class-metadata.js';
import { Constraint, rootRequest } from './constraint.js';
import { chainOf } from './container-node.js';
import { type BindingService, type Injection, ownBindings, type RawBinding } from './internals.js';
import { originalOf } from './layers.js';

const UNKNOWN = Symbol('unknown');
const unknown = (): never => {
  throw UNKNOWN;
};

/** What a binding is declared to inject. */
export function dependenciesOf(raw: RawBinding): Injection[] {
  const type = implementationOf(raw);
  return (type ? injectionsOf(type) : (raw.metadata?.arguments ?? [])).filter(({ value }) => value !== undefined);
}

/** Whether a pinned request, which has no ancestors, gives `raw` the dependencies that a real one would. */
export function canBuild(raw: RawBinding, service: BindingService): boolean {
  const { serviceIdentifier } = raw;
  const known = Constraint.of(raw).request;
  const plan = (request: Request, depth = Infinity): unknown[] => choicesFor(raw, request, { service, depth });
  try {
    if (known?.getAncestor()) {
      const [real, pinned] = [plan(known), plan(rootRequest(serviceIdentifier, known))];
      return real.length === pinned.length && real.every((choice, index) => choice === pinned[index]);
    }
    // A plain request is only assumed. If it leaves a dependency without a binding, the real one may be another.
    if (known && (known.name !== undefined || known.tags.size > 0 || !plan(known, 1).includes(undefined))) return true;
    // Any request will do if no constraint asks about it: `whenParentIs` does not, `whenParentNamed` does.
    const secret = { name: { get: unknown }, tags: { get: unknown }, getAncestor: { value: unknown } };
    plan(Object.defineProperties(rootRequest(serviceIdentifier), secret));
    return true;
  } catch (error) {
    return error !== UNKNOWN && !known?.getAncestor();
  }
}

/** The bindings that inversify would choose below `raw`, with `undefined` where it needs one and all refuse. */
function choicesFor(
  raw: RawBinding,
  request: Request,
  { service, depth, path = [] }: { service: BindingService; depth: number; path?: RawBinding[] },
): (RawBinding | undefined)[] {
  // A cycle is for inversify to report.
  if (path.includes(raw) || path.length >= depth) return [];
  const follow = (candidates: Iterable<RawBinding> | undefined, asked: Request): (RawBinding | undefined)[] =>
    [...(candidates ?? [])]
      .filter(({ isSatisfiedBy }) => originalOf(isSatisfiedBy)(asked))
      .flatMap((next) => [next, ...choicesFor(next, asked, { service, depth, path: [...path, raw] })]);
  if (raw.targetServiceIdentifier !== undefined) return follow(service.get(raw.targetServiceIdentifier), request);
  return dependenciesOf(raw).flatMap(({ value, name, tags, chained, optional, kind }) => {
    const id = (typeof value === 'object' ? value.unwrap() : value) as ServiceIdentifier;
    const asked = { serviceIdentifier: id, name, tags, getAncestor: () => request };
    const all = chained ? chainOf(service).flatMap((link) => ownBindings(link, id)) : [...(service.get(id) ?? [])];
    const chosen = follow(all, asked);
    return all.length > 0 && chosen.length === 0 && kind === 1 && !optional ? [undefined] : chosen;
  });
}
