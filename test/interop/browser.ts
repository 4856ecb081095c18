import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';

/** A page in the machine's Chromium, or the one at CHROMIUM. `errors` collects what it throws. */
export async function openPage(url, options) {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM || '/usr/bin/chromium',
    args: ['--no-proxy-server'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 }, ...options });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(url);
  return { page, errors };
}
