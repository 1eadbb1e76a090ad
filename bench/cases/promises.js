import { PooledTaskExecutor } from '../../dist/index.js';
import { contend, median, sleep } from '../measure.js';

const COUNT = 1_000_000;

/** Nanoseconds for an `await` that has nothing to do with the library. */
async function measure() {
  const one = async () => 1;
  const times = [];
  await sleep(1);
  for (let round = 0; round < 5; round++) {
    const began = performance.now();
    for (let sum = 0; sum < COUNT;) sum += await one();
    times.push(((performance.now() - began) * 1e6) / COUNT);
  }
  return { perAwait: median(times) };
}

await contend({
  before: measure,
  during() {
    new PooledTaskExecutor().execute(() => sleep(60_000));
    return measure();
  },
  async after() {
    await new PooledTaskExecutor().submit(() => sleep(1));
    return measure();
  },
});
