import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export type ControlPath = Awaited<ReturnType<typeof startControlPath>>;

/** Carries switches' connections to `address`, and can stall. Neither end hears that the other has closed. */
export async function startControlPath(address: string) {
  const [host, port] = address.split(':');
  const pairs: [near: Socket, far: Socket][] = [];
  const server = createServer((near) => {
    const far = connect(Number(port), host);
    pairs.push([near, far]);
    for (const socket of [near, far]) socket.setNoDelay(true).on('error', () => undefined);
    near.pipe(far, { end: false }).pipe(near, { end: false });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** The connections so far take nothing more toward their switches. */
    stall: () => pairs.forEach(([near, far]) => far.unpipe(near)),
    flow: () => pairs.forEach(([near, far]) => far.pipe(near, { end: false })),
    close() {
      server.close();
      for (const socket of pairs.flat()) socket.destroy();
    },
  };
}
