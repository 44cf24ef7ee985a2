import type { AddressInfo } from 'node:net';
import { formatAddress, type Address } from '@linkvet/config';
import { InputError } from '@linkvet/text';
import type { App } from '../context.ts';

const CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'this user may not use the port',
  EADDRNOTAVAIL: 'this machine has no such address',
  EAFNOSUPPORT: 'this machine has no such address',
  ENOTFOUND: 'the host name is not known',
  EAI_AGAIN: 'the host name cannot be looked up',
};

/** Gives the address with the port that was really taken. */
export async function listenOn(app: App, address: Address): Promise<Address> {
  try {
    await app.listen({ ...address });
  } catch (error) {
    const cause = error instanceof Error && 'code' in error ? CAUSES[String(error.code)] : undefined;
    if (!cause) throw error;
    throw new InputError(`cannot serve HTTP on ${formatAddress(address)}: ${cause}. Name another with --http`);
  }
  return { host: address.host, port: (app.server.address() as AddressInfo).port };
}
