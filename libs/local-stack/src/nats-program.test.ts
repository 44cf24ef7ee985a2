import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { findNatsServer } from './index.ts';

/** A PATH that holds these scripts and nothing else. */
function pathWith(scripts: Record<string, string>): string {
  const folder = mkdtempSync(join(tmpdir(), 'linkvet-path-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, script] of Object.entries({ sudo: 'exec "$@"', ...scripts })) {
    writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  return folder;
}

const INSTALLS = 'case "$*" in install*nats-server) /bin/cp "$0" "$PATH/nats-server" ;; esac';

test('a missing nats-server is not installed unasked, and the error says how to get it', async () => {
  await expect(findNatsServer({}, pathWith({ 'apt-get': INSTALLS }))).rejects.toThrow(
    /--install-missing.*apt-get install -y --no-install-recommends nats-server/s,
  );
});

test('with no package manager, the error says where to download it', async () => {
  await expect(findNatsServer({ installMissing: true }, pathWith({}))).rejects.toThrow(/nats-server\/releases/);
});

test('installMissing installs it and says so', async () => {
  const path = pathWith({ 'apt-get': INSTALLS });
  const reports: string[] = [];
  const found = await findNatsServer({ installMissing: true, report: (message) => reports.push(message) }, path);
  expect(found).toBe(join(path, 'nats-server'));
  expect(reports).toEqual([expect.stringContaining('installing nats-server')]);
});

test('a failed install is an error', async () => {
  await expect(findNatsServer({ installMissing: true }, pathWith({ dnf: 'exit 1' }))).rejects.toThrow(
    /did not install/,
  );
});
