import { addSettingFlags, loadSettings } from '@linkvet/config';
import type { Command } from 'commander';
import { addExamples, addJsonFlag } from '../terminal/help.ts';

export function addDemoCommand(program: Command): void {
  const command = program
    .command('demo')
    .description('Verify a lab network, stage each attack on it, and show the results')
    .option('--once', 'Exit when the demo is done, with 1 if a result was wrong')
    .option('--simulator', 'Use simulated switches even where Open vSwitch can run')
    .action(async () => {
      const loaded = await loadSettings(command);
      const { runDemo } = await import('../demo/demo.ts');
      await runDemo(loaded, command.opts());
    });
  addJsonFlag(command);
  addSettingFlags(command, ['data', 'http', 'installMissing', 'logLevel']);
  addExamples(command, {
    'linkvet demo': 'Stay up afterwards, so that you can look at the dashboard',
    'linkvet demo --once --data ./demo': 'Keep the event log for linkvet replay and linkvet explain',
  });
}
