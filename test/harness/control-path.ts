import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export type ControlPath = Awaited<ReturnType<typeof startControlPath>>;

function join(near: Socket, far: Socket): void {
  near.pipe(far, { end: false }).pipe(near, { end: false });
}

/** Carries switches' connections to `address`, and can stall. Neither end hears that the other has closed. */
export async function startControlPath(address: string) {
  const [host, port] = address.split(':');
  const pairs: [near: Socket, far: Socket][] = [];
  const server = createServer((near) => {
    const far = connect(Number(port), host);
    pairs.push([near, far]);
    for (const socket of [near, far]) socket.setNoDelay(true).on('error', () => undefined);
    join(near, far);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** The connections so far carry nothing more, not even the goodbye of TLS. */
    stall: () => pairs.flat().forEach((socket) => socket.unpipe()),
    flow: () => pairs.forEach(([near, far]) => join(near, far)),
    close() {
      server.close();
      for (const socket of pairs.flat()) socket.destroy();
    },
  };
}
