import type { Command } from 'commander';

export function addJsonFlag(command: Command): Command {
  return command.option('--json', 'Print the result as JSON');
}

/** Each example is a command line and what it does. They end the help, and appear in docs/commands.md. */
export function addExamples(command: Command, examples: Record<string, string>): Command {
  const lines = Object.entries(examples).map(([line, purpose]) => `  # ${purpose}\n  ${line}`);
  return command.addHelpText('after', `\nExamples:\n${lines.join('\n')}`);
}
