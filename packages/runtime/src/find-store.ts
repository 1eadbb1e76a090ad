import type { ApplicationContext, ManagedBinding } from '../../context/index.js';
import { StoreLink, TaskStore } from '../../scheduling/index.js';
import { onlyBinding } from './beans.js';

/** Finds the container's task store, which is built when it is first used. */
export function storeFinder(context: ApplicationContext): () => StoreLink | undefined {
  const links = new WeakMap<ManagedBinding, StoreLink>();
  return () => {
    const binding = onlyBinding(context, TaskStore) as ManagedBinding<TaskStore> | undefined;
    if (!binding) return undefined;
    const link =
      links.get(binding) ??
      new StoreLink(
        () => binding.resolve(),
        () => context,
      );
    links.set(binding, link);
    return link;
  };
}
