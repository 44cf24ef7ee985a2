import type { Command } from 'commander';
import { addClientFlags } from '../client/flags.ts';
import type { LinkAction } from '../operate/actions.ts';
import { addExamples } from '../terminal/help.ts';

const actions = (): Promise<typeof import('../operate/actions.ts')> => import('../operate/actions.ts');

export function addActionCommands(program: Command): void {
  function addLinkAction(action: LinkAction, description: string, examples: Record<string, string>): void {
    const command = program
      .command(action)
      .description(description)
      .argument('<LINK>', 'The id of a link, or either of its ports')
      .option('--note <TEXT>', 'Why, for the log');
    addExamples(addClientFlags(command), examples).action(async (link: string) =>
      (await actions()).actOnLink(command, action, link),
    );
  }

  addLinkAction('approve', 'Trust a link, whatever its checks say', {
    'linkvet approve leaf1:49 --note "traced by hand"': 'Put a held link into the topology',
  });
  addLinkAction('reject', 'Keep a link out until you approve or recheck it', {
    'linkvet reject leaf1:7-leaf2:7': 'Name both ends where two links claim one port',
  });
  addLinkAction('recheck', 'Run the checks of a link again', {
    'linkvet recheck 0x1a:swp49': 'A verified link stays in service meanwhile',
  });

  const unblock = program
    .command('unblock')
    .description('Lift the block on a port')
    .argument('<PORT>', 'SWITCH:PORT, or the name of an interface');
  addExamples(addClientFlags(unblock), {
    'linkvet unblock leaf1:7': 'A link that a check rejected there tries again',
  }).action(async (port: string) => (await actions()).unblock(unblock, port));

  const rotate = program
    .command('keys')
    .description('Change the key that signs discovery frames')
    .command('rotate')
    .description('Sign discovery frames with a new key from now on');
  addExamples(addClientFlags(rotate), { 'linkvet keys rotate': 'No link is dropped' }).action(async () =>
    (await actions()).rotateKey(rotate),
  );
}
