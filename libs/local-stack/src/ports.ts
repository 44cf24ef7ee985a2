import { connect, createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

// Below the kernel's ephemeral range, where an outgoing connection could take the port during a restart.
const FIRST_PORT = 15_000;
const LAST_PORT = 32_000;
const MAX_ATTEMPTS = 100;
const PROBE_TIMEOUT_MS = 2000;

// A port is free until its server starts, so no process gives one out twice, and each has a stretch of its own.
let nextPort = process.pid * 97;

export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const port = FIRST_PORT + (nextPort++ % (LAST_PORT - FIRST_PORT));
    if (await isFree(port)) return port;
  }
  throw new Error(`cannot listen on ${LOOPBACK}: is the loopback interface up?`);
}

export function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once('error', () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}

/** Whether the port accepts a connection and, if one is named, opens with this greeting. It sends nothing. */
export function answers(port: number, greeting?: string): Promise<boolean> {
  const socket = connect({ host: LOOPBACK, port, timeout: PROBE_TIMEOUT_MS });
  return new Promise<boolean>((resolve) => {
    for (const failure of ['error', 'timeout', 'close']) socket.on(failure, () => resolve(false));
    if (greeting === undefined) socket.once('connect', () => resolve(true));
    else socket.once('data', (data) => resolve(data.includes(greeting)));
  }).finally(() => socket.destroy());
}
