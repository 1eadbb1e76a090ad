import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** How many of the objects nothing else holds any more. */
export async function collected(references: readonly WeakRef<object>[]): Promise<number> {
  // A weak reference keeps its target until the end of the turn in which it was made.
  await setImmediate();
  collectGarbage();
  return references.filter((reference) => !reference.deref()).length;
}
