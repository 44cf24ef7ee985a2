import { spawnSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { startDaemons } from '../libs/lab/src/ovs/bridges.ts';
import { Sandbox } from '../libs/lab/src/ovs/sandbox.ts';
import { lacksOsKen } from './guard/os-ken.ts';
import { LINKVET } from './harness/cli.ts';
import { eventually } from './harness/index.ts';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const PROMPT = 'mininet> ';
const lacksMininet = lacksOsKen || (!process.env.CI && spawnSync('sh', ['-c', 'command -v mn']).status !== 0);

/** What the reader has after installing. Mininet tunes the kernel and may clear /tmp, so `sudo` hides both. */
const SHELL = `set -e
cd "$1"; node=$2; program=$3
export HOME=/run/home PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED=1
linkvet() { "$node" "$program" "$@"; }
sudo() {
  unshare --mount sh -ec 'cd /; mount -t tmpfs tmp /tmp; mount --bind -o ro /proc/sys /proc/sys; exec "$@"' sh "$@"
}
eval "$4"`;

/** By its first words: what a program prints once the reader may go on. */
const READY = { 'osken-manager': /instantiating app/, 'linkvet up': /linkvet is up/, 'sudo mn': /mininet> / };

interface Step {
  /** An `sh` block gets a terminal of its own. A `console` block has prompts, and a line of each output. */
  at: 'terminal' | '$ ' | typeof PROMPT;
  command: string;
  shows?: string;
}

/** The width of a column depends on the other rows. */
const linesOf = (text: string): string[] => text.replace(/ +/g, ' ').split('\n');

function stepsOf(page: string): Step[] {
  const blocks = page.slice(page.indexOf('## Start the controller')).matchAll(/^```(\w+)\n(.*?)^```/gms);
  return [...blocks].flatMap(([, language, text = '']): Step[] => {
    if (language === 'sh') return [{ at: 'terminal', command: text }];
    return text.split(/^(?=\$ |mininet> )/m).map((exchange) => {
      const [line = '', ...output] = exchange.trimEnd().split('\n');
      const at = line.startsWith(PROMPT) ? PROMPT : '$ ';
      return { at, command: line.slice(at.length), shows: output.find((each) => each !== '...') };
    });
  });
}

test.skipIf(lacksMininet)('the quick start works as it is printed', { timeout: 300_000 }, async () => {
  const steps = stepsOf(await readFile(`${ROOT}docs/quick-start.md`, 'utf8'));
  expect(steps.findLast(({ shows }) => shows)).toMatchObject({
    command: 'pingall',
    shows: expect.stringContaining(': 0% dropped'),
  });

  const sandbox = await Sandbox.open();
  onTestFinished(() => sandbox.close());
  // The sandbox's own /run is too small for NATS, and closed to the account that Postgres runs as.
  await sandbox.run(['sh', '-ec', 'ip link set lo up; chmod 755 /run; mkdir /run/home; mount -t tmpfs home /run/home']);
  await startDaemons(sandbox);
  const shell = (command: string) => ['sh', '-c', SHELL, 'sh', ROOT, process.execPath, LINKVET, command];

  let latest: { screen: string; type(line: string): void } = { screen: '', type: () => undefined };
  for (const { at, command, shows } of steps) {
    if (at === 'terminal') {
      const { stdin, stdout, stderr } = sandbox.spawn(shell(command));
      const terminal = (latest = { screen: '', type: (line) => stdin.write(`${line}\n`) });
      for (const stream of [stdout, stderr]) stream.on('data', (text) => (terminal.screen += text));
      const [, ready = /no such program/] = Object.entries(READY).find(([words]) => command.startsWith(words)) ?? [];
      await eventually(() => expect(terminal.screen, command).toMatch(ready));
    } else if (at === PROMPT) {
      latest.screen = '';
      latest.type(command);
      await eventually(() => expect(latest.screen, command).toMatch(/Results: .*\n/));
      expect(latest.screen).toContain(shows);
    } else if (shows) {
      await eventually(async () => expect(linesOf(await sandbox.run(shell(command)))).toContain(linesOf(shows)[0]));
    } else {
      await sandbox.run(shell(command));
    }
  }
});
