import { isIPv4 } from 'node:net';

export interface ControllerAddress {
  readonly protocol: 'tcp' | 'ssl';
  readonly host: string;
  readonly port: number;
}

/** Reads `[tcp:|ssl:]HOST:PORT`. Only loopback is accepted, so that no lab traffic can leave the machine. */
export function parseControllerAddress(text: string): ControllerAddress {
  const [, protocol, host = '', port] = /^(?:(tcp|ssl):)?(.+):(\d{1,5})$/.exec(text) ?? [];
  if (!port || Number(port) < 1 || Number(port) > 65535) {
    throw new Error(`${JSON.stringify(text)} is not a controller address: write [tcp:|ssl:]HOST:PORT`);
  }
  if (host !== 'localhost' && !(isIPv4(host) && host.startsWith('127.'))) {
    throw new Error(`The lab connects to IPv4 loopback only, not to ${JSON.stringify(host)}`);
  }
  return {
    protocol: protocol === 'ssl' ? 'ssl' : 'tcp',
    host: host === 'localhost' ? '127.0.0.1' : host,
    port: Number(port),
  };
}

export function formatControllerAddress({ protocol, host, port }: ControllerAddress): string {
  return `${protocol}:${host}:${port}`;
}

/** PEM files with which every switch makes its `ssl:` connections. Open vSwitch has one identity for all bridges. */
export interface TlsFiles {
  readonly keyFile: string;
  readonly certificateFile: string;
  readonly authorityFile: string;
}
