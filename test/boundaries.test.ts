import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { describe, expect, it } from 'vitest';

const eslint = new ESLint({ overrideConfig: [{ files: ['**/*.ts'], ...tseslint.configs.disableTypeChecked }] });

async function objections(filePath: string, code: string) {
  const [result] = await eslint.lintText(code, { filePath });
  return result!.messages.flatMap(({ ruleId }) => (ruleId?.startsWith('no-restricted') ? ruleId : []));
}

describe('the linter', () => {
  it.each([
    ['services/edge', "export * from '@linkvet/arbiter';"],
    ['services/api', "export * from '../../arbiter/src/index.ts';"],
    ['libs/runtime', "export * from '@linkvet/edge';"],
    ['services/latency', "export * from '@linkvet/hmac';"],
    ['services/latency', 'export const now = Date.now();'],
    ['services/arbiter', 'export const coin = Math.random();'],
    ['services/enforcer', "export * from 'node:fs';"],
    ['services/flood', "export * from '@linkvet/bus';"],
    ['services/flood', "export * from '@linkvet/scene';"],
    ['services/api', "export * from '@linkvet/scene';"],
    ['libs/cli', "export * from '@linkvet/scene';"],
    ['libs/fabric', 'setTimeout(() => 1);'],
  ])('objects in %s to %s', async (folder, code) => {
    expect(await objections(`${folder}/src/index.ts`, code)).not.toEqual([]);
  });

  it('lets the command line compose services, and the edge read the clock', async () => {
    expect(await objections('libs/cli/src/main.ts', "export * from '@linkvet/arbiter';")).toEqual([]);
    expect(await objections('services/edge/src/index.ts', 'export const now = Date.now();')).toEqual([]);
  });

  it('lets a test use a Scene and other services, by their package names', async () => {
    const test = 'services/latency/src/latency.test.ts';
    expect(await objections(test, "export * from '@linkvet/scene'; export * from '@linkvet/arbiter';")).toEqual([]);
    expect(await objections(test, "export * from '../../arbiter/src/index.ts';")).not.toEqual([]);
  });
});
