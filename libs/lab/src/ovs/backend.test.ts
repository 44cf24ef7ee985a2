import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { canRunOpenVswitch, dpidOf, linear, startLab } from '../index.ts';
import { eventually, listen } from '../testing/bench.ts';

const OWNER = `
import { linear, startLab } from '@linkvet/lab';
const lab = await startLab(linear(2), { backend: 'open-vswitch' });
await lab.connect(process.argv[1]);
await lab.hosts.runLldpAgent(lab.network.hostOn(1));
console.log(lab.commandPrefix[1].replace('--net=', '').replace(/net$/, 'mnt'));`;

function programsIn(mountNamespace: string): string[] {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      return readlinkSync(`/proc/${pid}/ns/mnt`) === mountNamespace
        ? [readFileSync(`/proc/${pid}/comm`, 'utf8').trim()]
        : [];
    } catch {
      return [];
    }
  });
}

describe.runIf(canRunOpenVswitch().ok)('the Open vSwitch back end', () => {
  it('leaves no process behind when its owner is killed', async () => {
    const controller = await listen();
    const owner = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', OWNER, controller.address], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    onTestFinished(() => void owner.kill('SIGKILL'));
    const [line] = await once(owner.stdout, 'data');
    const namespace = readlinkSync(String(line).trim());
    expect(programsIn(namespace)).toEqual(expect.arrayContaining(['ovs-vswitchd', 'ovsdb-server', 'node']));
    owner.kill('SIGKILL');
    await eventually(() => expect(programsIn(namespace)).toEqual([]));
  });

  it('connects straight to a controller that runs in its network', async () => {
    const lab = await startLab(linear(1), { backend: 'open-vswitch' });
    onTestFinished(() => lab.close());
    const script = `net.createServer((s) => s.once('data', (hello) => process.exit(hello[0]))).listen(6653, '127.0.0.1')`;
    const controller = spawn(lab.commandPrefix[0]!, [...lab.commandPrefix.slice(1), process.execPath, '-e', script]);
    onTestFinished(() => void controller.kill());
    const exit = once(controller, 'exit');
    await lab.connect('127.0.0.1:6653', { direct: true });
    expect((await exit)[0]).toBe(4);
  });

  it('refuses what only the simulator can do', async () => {
    const [quirky, wide] = [linear(1), linear(1)];
    quirky.addSwitch(1, { quirks: { noGroups: true } });
    wide.addSparePort({ dpid: dpidOf(1), port: 70_000 });
    await expect(startLab(quirky, { backend: 'open-vswitch' })).rejects.toThrow('only the simulator');
    await expect(startLab(wide, { backend: 'open-vswitch' })).rejects.toThrow('up to 65279');
  });
});
