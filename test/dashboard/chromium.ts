import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find((path) => existsSync(path));

/** For `describe.skipIf`. In CI, Chromium must run. */
export const lacksChromium = !executablePath && !process.env.CI;

const OFF_THE_NETWORK = ['quic', 'background-networking', 'component-update', 'sync', 'gpu'].map(
  (feature) => `--disable-${feature}`,
);

export function launchChromium(): Promise<Browser> {
  return chromium.launch({ executablePath, args: [...OFF_THE_NETWORK, '--no-first-run'] });
}
