import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { startBench } from './api.fixture.ts';
import { PROBLEMS } from './http/problems.ts';

const PAGE = fileURLToPath(new URL('../../../docs/api.md', import.meta.url));
const MARK = '<!-- The rest is generated from the code by: npx vitest run services/api/src/reference --update -->';

type Paths = Record<string, Record<string, { summary: string; parameters?: { in: string; name: string }[] }>>;

const table = (...rows: unknown[][]): string =>
  [rows[0]!, rows[0]!.map(() => '-'), ...rows.slice(1)].map((row) => `| ${row.join(' | ')} |`).join('\n');

test('docs/api.md lists the error codes and the routes as the code has them', async () => {
  const api = await (await startBench()).serve();
  const { paths } = await api.get<{ paths: Paths }>('/v1/openapi.json');
  const problems = Object.entries(PROBLEMS).map(([code, { status, title }]) => [`\`${code}\``, status, title]);
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { summary, parameters = [] }]) => [
      `\`${method.toUpperCase()} ${path}\``,
      summary,
      parameters.flatMap((each) => (each.in === 'query' ? `\`${each.name}\`` : [])).join(', '),
    ]),
  );
  const [prose] = (await readFile(PAGE, 'utf8')).split(MARK);
  const page = [
    prose + MARK,
    table(['Code', 'Status', 'Meaning'], ...problems),
    '## Routes',
    table(['Route', 'Purpose', 'Query'], ...routes),
  ];
  const formatted = await format(page.join('\n\n'), { ...(await resolveConfig(PAGE)), parser: 'markdown' });
  await expect(formatted).toMatchFileSnapshot(PAGE);
});
