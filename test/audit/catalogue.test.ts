import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { describeCatalogue } from './catalogue.ts';

const PAGE = fileURLToPath(new URL('../../docs/events.md', import.meta.url));
const MARK =
  '<!-- The rest is generated from libs/events/src/catalogue by: npx vitest run test/audit/catalogue --update -->';

test('docs/events.md lists the events as the schemas have them', async () => {
  const [prose] = (await readFile(PAGE, 'utf8')).split(MARK);
  const options = { ...(await resolveConfig(PAGE)), parser: 'markdown' };
  await expect(await format(`${prose}${MARK}\n\n${describeCatalogue()}\n`, options)).toMatchFileSnapshot(PAGE);
});
