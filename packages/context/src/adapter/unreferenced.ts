import { unlessThrows } from '../../../support/index.js';
import { dependenciesOf } from './dependencies.js';
import type { TrackedBinding } from './tracked-binding.js';

/** Those of `candidates` that no binding among `all` injects, or provides a second time. */
export function unreferenced(candidates: readonly TrackedBinding[], all: readonly TrackedBinding[]): TrackedBinding[] {
  const referenced = new Set<unknown>();
  const provided = new Set<unknown>();
  for (const binding of all) {
    referenced.add(binding.raw.targetServiceIdentifier);
    for (const { value } of dependenciesOf(binding.raw)) {
      // A lazy identifier may name a class that is not defined yet.
      referenced.add(typeof value === 'object' ? unlessThrows(() => value.unwrap()) : value);
    }
    if (binding.typeIsCertain && binding.type !== binding.id) referenced.add(binding.type);
    const instance = binding.existing();
    if (instance !== undefined) (provided.has(instance) ? referenced : provided).add(instance);
  }
  referenced.delete(undefined);
  return candidates.filter((binding) => !referenced.has(binding.id) && !referenced.has(binding.existing()));
}
