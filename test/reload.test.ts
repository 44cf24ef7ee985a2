import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { linear, startLab } from '@linkvet/lab';
import { freePort } from '@linkvet/local-stack';
import { expect, onTestFinished, test } from 'vitest';
import { startBench } from '../services/api/src/api.fixture.ts';
import { ApiClient, TOKEN } from './harness/api-client.ts';
import { launch, type Launched } from './harness/cli.ts';
import { eventually, LocalLinkvet } from './harness/index.ts';

async function configFile(text: string): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'linkvet-reload-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  await writeFile(join(folder, 'linkvet.yaml'), text);
  return join(folder, 'linkvet.yaml');
}

async function hangUp({ child, output }: Launched, logged: RegExp): Promise<void> {
  const before = output.stderr.length;
  child.kill('SIGHUP');
  await eventually(() => expect(output.stderr.slice(before)).toMatch(logged));
}

test('up applies a changed policy on SIGHUP, and keeps its switches', async () => {
  const config = await configFile('monitor: true\n');
  const linkvet = await LocalLinkvet.start(['--config', config, '--no-failover'], { LINKVET_SWEEP_INTERVAL: '2s' });
  onTestFinished(() => linkvet.close());
  const lab = await startLab(linear(1), { backend: 'simulator' });
  onTestFinished(() => lab.close());
  await lab.connect(linkvet.openflow);
  const status = () => linkvet.api.get('/v1/status');
  const sessions = async () =>
    (await linkvet.api.list<{ connected: boolean; since: string }>('switches')).map((each) => [
      each.connected,
      each.since,
    ]);
  await eventually(async () => expect(await sessions()).toEqual([[true, expect.any(String)]]));
  const before = await sessions();
  const reload = (text: string, logged: RegExp) => writeFile(config, text).then(() => hangUp(linkvet.process, logged));

  await reload('monitor: false\nstrikt: true\n', /linkvet\.yaml:2.*strikt.*nothing changes/);
  await reload('monitor: false\ninventory: plan.csv\n', /plan\.csv.*nothing changes/);
  expect((await status()).policy.monitor).toBe(true);

  await writeFile(join(config, '../plan.csv'), 'a_dpid,a_port,b_dpid,b_port\n0x8,1,0x9,1\n');
  await reload(
    'monitor: false\ninventory: plan.csv\nfailover: true\nsweep-interval: 9s\nguard: 127.0.0.1:1\n',
    /\["guard"\].*need a restart[^]*\["inventory","monitor"\]/,
  );
  expect(await status()).toMatchObject({
    policy: { monitor: false, failover: false, sweepIntervalMs: 2_000 },
    counts: { inventoryLinks: 1 },
  });

  await reload('monitor: true\n', /reread/);
  expect(await status()).toMatchObject({ ready: true, policy: { monitor: true } });
  expect(await sessions()).toEqual(before);
  expect(await linkvet.stop()).toBe(0);
});

test.for([true, false])('run api outlives a SIGHUP while it starts (with a file: %s)', async (hasFile) => {
  const { nats } = await startBench();
  const config = await configFile('monitor: false\n');
  const [http, metrics] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  await nats.nodes[0]!.kill();
  const { child, output, exited } = launch(['run', 'api', '--http', http, '--metrics', metrics], {
    LINKVET_TOKEN: TOKEN,
    LINKVET_NATS_URL: nats.url,
    LINKVET_DATABASE_URL: `postgres://linkvet@127.0.0.1:${await freePort()}/linkvet`,
    LINKVET_CONFIG: hasFile ? config : '',
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  await eventually(() => expect(output.stderr).toContain('serving metrics'));
  await writeFile(config, 'monitor: true\n');
  child.kill('SIGHUP');
  await nats.nodes[0]!.start();
  await eventually(() => expect(output.stderr).toContain(hasFile ? 'reread' : 'no --config'));
  expect((await new ApiClient(http).get('/v1/status')).policy.monitor).toBe(hasFile);
  child.kill();
  expect(await exited).toBe(0);
});
