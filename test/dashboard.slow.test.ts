import path from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { addShopTasks, type Served, serveBundledDashboard, serveDashboard, TOKEN } from './dashboard-fixture.js';
import { launchChromium } from './support/browser.js';
import { describeWith } from './support/describe-with.js';
import { root } from './support/paths.js';
import { Child } from './support/processes.js';

const PHONE = { viewport: { width: 360, height: 760 }, isMobile: true, hasTouch: true };
const MARKUP = '<img src=x onerror="document.title=1"></script><b>&amp;';

describeWith('chromium')('the dashboard', () => {
  let browser: Browser;
  let page: Page;
  let served: Served | undefined;
  let faults: string[] = [];

  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());
  // Every test also checks for script errors, breaches of the content policy and outside requests.
  afterEach(async () => {
    await page.context().close();
    await served?.close();
    const found = faults;
    [served, faults] = [undefined, []];
    expect(found).toEqual([]);
  });

  async function visit(url: string, options: BrowserContextOptions = {}) {
    const context = await browser.newContext({
      viewport: { width: 1280, height: 760 },
      timezoneId: 'Asia/Tokyo',
      ...options,
    });
    page = await context.newPage();
    page.setDefaultTimeout(15_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => /Content.Security.Policy|Trusted/i.test(line.text()) && faults.push(line.text()));
    page.on(
      'request',
      (request) => new URL(request.url()).origin === new URL(url).origin || faults.push(request.url()),
    );
    await page.goto(url);
  }

  async function open(prepare: (served: Served) => unknown = addShopTasks, options: BrowserContextOptions = {}) {
    served = await serveDashboard();
    await prepare(served);
    await visit(`${served.url}#token=${encodeURIComponent(TOKEN)}`, options);
    await see('Health: UP');
    return served;
  }

  const see = (text: string | RegExp) => page.getByText(text).filter({ visible: true }).first().waitFor();
  const button = (name: string) => page.getByRole('button', { name });
  const row = (name: string) => page.locator('tbody tr', { hasText: name });
  const names = () => page.locator('tbody button').allTextContents();
  const focused = () => page.evaluate(() => document.activeElement!.textContent);
  const overflow = (selector: string) => page.locator(selector).evaluate((box) => box.scrollWidth - box.clientWidth);
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const shoot = async (name: string) => {
    if (process.env.SCREENSHOTS) await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
  };

  test('shows tasks, runs and pools, and keeps the token out of the address', async () => {
    const { url } = await open();
    await shoot('dashboard');
    expect(page.url()).toBe(url);
    expect(await page.title()).toMatch(/^1 failing/);
    expect(await row('Billing').innerText()).toMatch(
      /Every 2 minutes[^]*502 Bad Gateway[^]*Failed\s+25s ago · 18:20:00\s+in 1m 35s\s+18:22:00/,
    );
    expect(await row('Stock.sync').innerText()).toContain('paused');
    // Within 15 minutes of 09:20:25, every second minute; it has failed since 09:15.
    const marks = (kind: string) => row('Billing').locator(`.lane .${kind}`).count();
    expect([await marks('success'), await marks('failure'), await marks('coming')]).toEqual([5, 3, 7]);
    expect([await marks('unknown'), await row('Carts').locator('.lane .unknown').count()]).toEqual([0, 1]);
    await see('Active 1 of 8');
    await page.getByLabel('Times').selectOption('UTC');
    await see('09:22:00Z');
    await page.reload();
    await button('Billing.chargeDue').click();
    await see('Error: The payment gateway answered 502');
    await see('7 succeeded, 3 failed');
    await shoot('detail');
  });

  test('is signed in to and steered by keyboard alone', async () => {
    served = await serveDashboard({ token: TOKEN, basePath: '/ops/v1' });
    await addShopTasks(served);
    const task = served.app.tasks.get('Carts.expire');
    await visit(`${served.url}/#token=wrong`);
    await see('That token was refused.');
    await shoot('sign-in');
    await page.keyboard.type(`${TOKEN}\n`);
    await see('Carts.expire');
    await press('/', 'Tab', 'Tab', 'Tab', 'ArrowDown', 'Enter');
    await see('In this process');
    await press('Tab', 'Tab', 'Enter');
    await page.locator('#panel-state', { hasText: 'paused' }).waitFor();
    expect([task.state, await focused()]).toEqual(['paused', 'Pause']);
    await press('Tab', 'Space');
    await see('Resumed.');
    expect(task.state).toBe('scheduled');
    await press('Shift+Tab', 'Shift+Tab', 'Enter');
    await see('A run was requested.');
    await served.clock.advance('1s');
    await see('· manual');
    await press('Tab', 'Tab', 'Tab', 'Tab');
    await page.keyboard.type('soon\n');
    await page.locator('#result.bad', { hasText: 'soon' }).waitFor();
    expect(task.schedule).toMatchObject({ period: 60_000 });
    await press('Shift+Tab', 'ArrowUp', 'Tab');
    await page.keyboard.type('0 0 6 * * *\n');
    await page.locator('#panel-words', { hasText: 'At 06:00' }).waitFor();
    expect(task.schedule).toMatchObject({ cron: '0 0 6 * * *' });
    await press('Escape');
    expect(await focused()).toBe('Carts.expire');
  });

  test('needs no token when a cookie lets it in, and names what is down', async () => {
    const health = { ledger: () => ({ status: 'DOWN' as const, details: { reason: MARKUP } }) };
    served = await serveDashboard({ authorize: ({ headers }) => headers.cookie === 'user=ops', health });
    const task = served.app.tasks.add(() => {}, { name: 'one', fixedRate: '1h' });
    await visit(served.url);
    await see('Sign in');
    await page.context().addCookies([{ name: 'user', value: 'ops', url: served.origin }]);
    await page.reload();
    await see('Health: DOWN');
    await see(`reason: ${MARKUP}`);
    await shoot('down');
    await button('one').click();
    await page.locator('#pause').click();
    await see('Paused. A run');
    expect(task.state).toBe('paused');
    served.app.tasks.remove('one');
    await see('no longer listed');
  });

  test('follows the dark scheme', async () => {
    await open(addShopTasks, { colorScheme: 'dark' });
    await shoot('dark');
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe('rgb(14, 18, 23)');
    await page.emulateMedia({ colorScheme: 'light' });
    expect(await background()).toBe('rgb(244, 245, 247)');
  });

  test('fits a phone, and shows odd names and errors as text', async () => {
    const { app, clock } = await open(addShopTasks, PHONE);
    await shoot('phone');
    const name = `../${MARKUP}?a=%2F#${'W'.repeat(90)}`;
    app.tasks.add(() => Promise.reject(new Error(MARKUP + 'W'.repeat(400))), { name, fixedRate: '1h' });
    await clock.advance('1s');
    await see(`${MARKUP}WWW`);
    expect((await names())[0]).toBe(name);
    expect(await overflow('html')).toBe(0);
    await button(name).tap();
    await see(`Error: ${MARKUP}`);
    await page.getByText('Stack').tap();
    await page.locator('#pause').tap();
    await see('Paused. A run');
    await shoot('phone-detail');
    expect(app.tasks.get(name).state).toBe('paused');
    expect(await overflow('dialog')).toBe(0);
    expect(await page.locator('img, tbody b, dialog b').count()).toBe(0);
  });

  test('pages and searches 10,000 tasks, and updates without taking focus, selection or scroll', async () => {
    const { app } = await open(({ app }) => {
      for (let number = 0; number < 10_000; number++) {
        const body = () => Promise.reject(new Error('broken'));
        app.tasks.add(body, { name: `tenant-${String(number).padStart(4, '0')}`, cron: `0 ${number % 60} 3 * * *` });
      }
    });
    await see('1–50 of 10,000');
    await button('tenant-0030').focus();
    await button('tenant-0030').evaluate((name) => getSelection()!.selectAllChildren(name));
    const scrolled = await page.evaluate(() => scrollY);
    expect(scrolled).toBeGreaterThan(0);
    app.tasks.get('tenant-0030').pause();
    await row('tenant-0030').getByText('paused').waitFor();
    expect(await page.evaluate(() => scrollY)).toBe(scrolled);
    await Promise.all(['tenant-0030', 'tenant-9999'].map((name) => app.tasks.get(name).runNow()));
    await see('tenant-9999');
    expect((await names()).slice(0, 3)).toEqual(['tenant-0030', 'tenant-9999', 'tenant-0000']);
    expect([await focused(), await page.evaluate(() => String(getSelection()))]).toEqual([
      'tenant-0030',
      'tenant-0030',
    ]);

    await button('Next').click();
    await see('51–100 of 10,000');
    expect(await names()).toHaveLength(50);
    await page.getByLabel('Search').fill('NT-999');
    await see('1–10 of 10');
    await button('2 Failing').click();
    await see('1–1 of 1');
    await page.getByLabel('Search').fill('nothing');
    await see('No task matches.');
  });

  test('says when it is disconnected, and recovers', async () => {
    const { disconnect, reconnect } = await open();
    await disconnect();
    await see(/Disconnected\..*What you see is from 2030-03-04 18:20:25/);
    await shoot('disconnected');
    expect(await page.title()).toMatch(/^Disconnected/);
    expect(await page.locator('#health').isVisible()).toBe(false);
    await reconnect();
    await see('Health: UP');
    expect(await page.locator('#offline').isVisible()).toBe(false);
  });

  test('works in an application that is bundled and minified', async () => {
    const bundled = await serveBundledDashboard();
    await visit(`${bundled.url}#token=${encodeURIComponent(TOKEN)}`);
    await row('bundled.tick').getByText('Succeeded').waitFor();
    await button('bundled.tick').click();
    await page.locator('#pause').click();
    await page.locator('#panel-state', { hasText: 'paused' }).waitFor();
    await shoot('bundled');
    await visit(`${bundled.url}#token=${encodeURIComponent(TOKEN)}`);
    await row('bundled.rule').getByText('Every week on Sunday, at 09:00').waitFor();
    await button('bundled.rule').click();
    await page.locator('#kind option:checked', { hasText: 'Rule' }).waitFor({ state: 'attached' });
    await page.locator('#value').fill('FREQ=MONTHLY;BYDAY=-1FR;BYHOUR=17;BYMINUTE=0;BYSECOND=0');
    await page.locator('#value').press('Enter');
    await row('bundled.rule').getByText('Every month on last Friday, at 17:00').waitFor();
    await bundled.close();
  }, 90_000);

  test('opens from the link that npm start prints', async () => {
    const demo = new Child(root, ['npm', 'start']);
    const [, link] = await demo.waitFor(/Open the dashboard: (http:\/\/127\.0\.0\.1:\S+#token=\S+)\n/);
    await visit(link);
    await row('UserTasks.count').getByText('Succeeded').waitFor();
    await shoot('demo');
    demo.signalGroup('SIGINT');
    await demo.exited;
  }, 90_000);
});
