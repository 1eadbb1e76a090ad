import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** How many of the objects nothing else holds any more. */
export async function collected(references: readonly WeakRef<object>[]): Promise<number> {
  let count = 0;
  // A weak reference keeps its target until the end of the turn, and V8's compiler may hold one while it works.
  for (let round = 0; round < 10 && count < references.length; round++) {
    await setImmediate();
    collectGarbage();
    count = references.filter((reference) => !reference.deref()).length;
  }
  return count;
}
