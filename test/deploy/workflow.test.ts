import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PROGRAMS, ROOT, run } from './rig/tools.ts';

it('has a workflow for the image in which actionlint finds no fault', async () => {
  const { stdout, stderr } = await run(join(PROGRAMS, 'actionlint'), ['.github/workflows/image.yaml'], { cwd: ROOT });
  expect(stdout + stderr).toBe('');
});
