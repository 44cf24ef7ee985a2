import { addSettingFlags, FLAG_KEYS, loadSettings, type FlagKey } from '@linkvet/config';
import type { Command } from 'commander';
import { addExamples } from '../terminal/help.ts';

/** `up` brings its own NATS and Postgres. */
const NOT_FOR_UP: FlagKey[] = ['natsUrls', 'natsReplicas', 'databaseUrl', 'databaseOwnerUrl', 'url'];

async function up(command: Command): Promise<void> {
  const { settings } = await loadSettings(command);
  const [{ serveObserved }, { startLocalSystem }, { describeSystem }, { printLines }] = await Promise.all([
    import('../system/observed.ts'),
    import('../system/local-system.ts'),
    import('../system/banner.ts'),
    import('../terminal/index.ts'),
  ]);
  await serveObserved('linkvet', settings, async (telemetry, signal) => {
    const system = await startLocalSystem(settings, telemetry, signal);
    printLines(describeSystem(system, settings));
    return system;
  });
}

export function addUpCommand(program: Command): void {
  const command = program
    .command('up')
    .description('Run everything on this machine, with a NATS and a Postgres of its own')
    .action(() => up(command));
  addSettingFlags(
    command,
    FLAG_KEYS.filter((key) => !NOT_FOR_UP.includes(key)),
  );
  addExamples(command, {
    'linkvet up': 'Verify the links of switches that connect to 127.0.0.1:6653',
    'linkvet up --monitor --openflow 0.0.0.0:6653 --guard 127.0.0.1:6654': 'Watch a live network and change nothing',
    'linkvet up --inventory plan.csv --strict': 'Trust only the links of a cabling plan',
  });
}
