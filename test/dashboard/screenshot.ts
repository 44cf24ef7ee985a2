// Renews docs/dashboard.png from a finished `linkvet demo`: npx tsx test/dashboard/screenshot.ts ADDRESS
import { launchChromium } from './chromium.ts';

const SLOW_RELAY = '0000000000000003:4-0000000000000004:4';

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1360, height: 840 } });
await page.goto(`${process.argv[2]}&link=${SLOW_RELAY}`);
await page.locator('.canvas[aria-busy=false]').waitFor();
await page.getByRole('region', { name: 'Timeline' }).waitFor();
await page.screenshot({ path: 'docs/dashboard.png' });
await browser.close();
