import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { addDemoCommand } from './commands/demo.ts';
import { addRunCommand } from './commands/run.ts';
import { addUpCommand } from './commands/up.ts';

/** Each file in commands/ declares its flags, and loads what does the work only when it runs. */
const COMMANDS: ((program: Command) => void)[] = [addUpCommand, addDemoCommand, addRunCommand];

export function createProgram(): Command {
  const program = new Command('linkvet')
    .description(manifest.description)
    .version(manifest.version)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  for (const addCommand of COMMANDS) addCommand(program);
  return program;
}
