import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { referenceTables } from './reference.ts';

const PAGE = fileURLToPath(new URL('../../../docs/configuration.md', import.meta.url));
const MARK = '<!-- The rest is generated from libs/config/src/table.ts by: npx vitest run libs/config --update -->';

test('docs/configuration.md lists the settings as the table has them', async () => {
  const [prose] = (await readFile(PAGE, 'utf8')).split(MARK);
  const page = await format(`${prose}${MARK}\n\n${referenceTables()}\n`, {
    ...(await resolveConfig(PAGE)),
    parser: 'markdown',
  });
  await expect(page).toMatchFileSnapshot(PAGE);
});
