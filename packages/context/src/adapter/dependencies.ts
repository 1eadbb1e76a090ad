import type { BindingConstraints as Request, ServiceIdentifier } from 'inversify';
import { implementationOf } from './activation-hook.js';
import { injectionsOf } from './class-metadata.js';
import { Constraint } from './constraint.js';
import { chainOf } from './container-node.js';
import { type BindingService, type Injection, ownBindings, type RawBinding } from './internals.js';

const UNKNOWN = Symbol('unknown');

/** What a binding is declared to inject. */
export function dependenciesOf(raw: RawBinding): Injection[] {
  const type = implementationOf(raw);
  return (type ? injectionsOf(type) : (raw.metadata?.arguments ?? [])).filter(({ value }) => value !== undefined);
}

/**
 * Whether a pinned request gives `raw` the dependencies that a real one would. It does if the whole request is known,
 * or else if no constraint below the binding asks for the unknown part: `whenParentIs` does not, `whenParentNamed` does.
 */
export function canBuild(raw: RawBinding, service: BindingService): boolean {
  const known = Constraint.of(raw).request;
  if (known && !known.getAncestor()) return true;
  const unknown = (): never => {
    throw UNKNOWN;
  };
  const plan = (binding: RawBinding, request: Request, path: RawBinding[]): void => {
    // A cycle is for inversify to report.
    if (path.includes(binding)) return;
    const follow = (candidates: Iterable<RawBinding> | undefined, asked: Request): void => {
      for (const next of [...(candidates ?? [])]) if (next.isSatisfiedBy(asked)) plan(next, asked, [...path, binding]);
    };
    if (binding.targetServiceIdentifier !== undefined) follow(service.get(binding.targetServiceIdentifier), request);
    for (const { value, name, tags, chained } of dependenciesOf(binding)) {
      const id = (typeof value === 'object' ? value.unwrap() : value) as ServiceIdentifier;
      const asked = { serviceIdentifier: id, name, tags, getAncestor: () => request };
      follow(chained ? chainOf(service).flatMap((link) => ownBindings(link, id)) : service.get(id), asked);
    }
  };
  const root: Request = {
    serviceIdentifier: raw.serviceIdentifier,
    get name() {
      return known ? known.name : unknown();
    },
    get tags() {
      return known ? known.tags : unknown();
    },
    getAncestor: unknown,
  };
  try {
    plan(raw, root, []);
    return true;
  } catch (error) {
    return error !== UNKNOWN;
  }
}
