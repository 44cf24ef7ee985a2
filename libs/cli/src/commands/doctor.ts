import type { Command } from 'commander';
import { addClientFlags } from '../client/flags.ts';
import { addExamples } from '../terminal/help.ts';

export function addDoctorCommand(program: Command): void {
  const command = program
    .command('doctor')
    .description('Check the set-up, each switch and each guarded controller. Exits 1 on a failure');
  addExamples(addClientFlags(command, ['openflow', 'http']), {
    'linkvet doctor --config linkvet.yaml': 'Before a start: would these settings work here?',
    'linkvet doctor --url https://linkvet.example.org': 'Check a system that runs elsewhere',
  }).action(async () => (await import('../doctor/doctor.ts')).runDoctor(command));
}
