import { createHash } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { addShopTasks, type Served, serveBundledDashboard, serveDashboard, TOKEN } from './dashboard-fixture.js';

let served: Served;
beforeAll(async () => addShopTasks((served = await serveDashboard())));
afterAll(() => served.close());

const get = (path: string) => fetch(served.url + path, { headers: { authorization: `Bearer ${TOKEN}` } });
const names = async (query: string) =>
  (await (await get(`/tasks?${query}`)).json()).tasks.map(({ name }: { name: string }) => name);

test('a stranger gets the page with a 401, and no data', async () => {
  const [stranger, known] = [await fetch(served.url), await get('')];
  expect([stranger.status, known.status]).toEqual([401, 200]);
  expect(stranger.headers.get('www-authenticate')).toBe('Bearer');
  const html = await stranger.text();
  expect(html).toBe(await known.text());
  expect(html).not.toMatch(/Billing|dashboard-test/);
  const policy = stranger.headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|\*/);
  for (const path of ['/tasks', '/task?name=Carts.expire']) expect((await fetch(served.url + path)).status).toBe(401);
});

test('a bundler does not change the page, whose policy has the hash of its script', async () => {
  const bundled = await serveBundledDashboard();
  const response = await fetch(bundled.url);
  const html = await response.text();
  await bundled.close();
  expect(html).toBe(await (await get('')).text());
  const [, script] = html.match(/<script type="module">([^]+?)<\/script>/)!;
  const hash = createHash('sha256').update(script).digest('base64');
  expect(response.headers.get('content-security-policy')).toContain(`script-src 'sha256-${hash}';`);
}, 90_000);

test('the list is searched, filtered and paged', async () => {
  expect(await names('search=SYNC+stock')).toEqual(['Stock.sync']);
  expect(await names('search=.*')).toEqual([]);
  expect(await names('filter=failing')).toEqual(['Billing.chargeDue']);
  expect(await names('filter=running')).toEqual(['Catalog.reindex']);
  expect(await names('page=99')).toHaveLength(7);
});

test.each([
  ['/tasks?filter=constructor', 400, /filter must be one of all, failing/],
  ['/tasks?page=-1', 400, /page must be a whole number/],
  ['/task?name=nothing', 404, /no task named "nothing"/],
])('%s is refused', async (path, status, message) => {
  const response = await get(path);
  expect(response.status).toBe(status);
  expect((await response.json()).message).toMatch(message);
});
