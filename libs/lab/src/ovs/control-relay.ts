import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, Server, type AddressInfo, type Socket } from 'node:net';

/** A socket stays in the namespace where it was made, whichever process holds it. */
const HAND_OVER_LISTENER = `const server = require('node:net').createServer();
server.listen({ host: '127.0.0.1', port: 0, backlog: 4096 }, () => process.send('', server, () => process.exit()));`;

/** Listens in the lab's network and passes each connection on to the controller in the caller's. Gives the port. */
export async function serveControlRelay(labNamespace: string, host: string, port: number): Promise<number> {
  const inside = spawn('nsenter', [`--net=${labNamespace}`, process.execPath, '-e', HAND_OVER_LISTENER], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const [, server] = await Promise.race<Promise<unknown[]>[]>([once(inside, 'message'), once(inside, 'disconnect')]);
  if (!(server instanceof Server)) throw new Error(`Could not listen in ${labNamespace}`);
  server.on('connection', (fromSwitch) => {
    const toController = connect(port, host);
    forward(fromSwitch, toController);
    forward(toController, fromSwitch);
  });
  if (inside.exitCode === null) await once(inside, 'exit');
  return (server.address() as AddressInfo).port;
}

function forward(from: Socket, to: Socket): void {
  from.setNoDelay(true).pipe(to);
  from.on('error', () => to.destroy());
}
