import { isIPv4, isIPv6 } from 'node:net';
import { BadValue, type Kind } from './kinds.ts';

export interface Address {
  /** A name or an IP address, with no brackets. */
  readonly host: string;
  readonly port: number;
}

const HOST_AND_PORT = /^(?:\[(?<bracketed>[^\]]+)\]|(?<plain>[^:]+)):(?<digits>\d{1,5})$/;
const HOST_NAME = /^(?![\d.]+$)[a-z\d_][\w.-]{0,252}$/i;
const MAX_PORT = 65_535;

/** An address to listen on, where port 0 means any free port. */
export const listenAddress = address(0);
export const peerAddress = address(1);

export function formatAddress({ host, port }: Address): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

function address(minPort: number): Kind<Address> {
  return {
    placeholder: 'HOST:PORT',
    parse(text) {
      // Open vSwitch writes a controller's address as tcp:HOST:PORT, and people paste it.
      const { bracketed, plain, digits } = HOST_AND_PORT.exec(text.replace(/^tcp:(?!\d+$)/, ''))?.groups ?? {};
      const host = bracketed ?? plain;
      if (host === undefined || !(bracketed ? isIPv6(host) : isIPv4(host) || HOST_NAME.test(host))) {
        throw new BadValue('write HOST:PORT, such as 127.0.0.1:6653 or [::1]:6653');
      }
      const port = Number(digits);
      if (port < minPort || port > MAX_PORT) throw new BadValue(`use a port from ${minPort} to ${MAX_PORT}`);
      return { host, port };
    },
  };
}
