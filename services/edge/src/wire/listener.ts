import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer, TLSSocket } from 'node:tls';
import { formatAddress, type Address } from '@linkvet/config';
import { messageOf, type Telemetry } from '@linkvet/telemetry';
import { InputError } from '@linkvet/text';

const MAX_CONNECTIONS = 20_000;
/** All switches connect at once after a restart. */
const BACKLOG = 4_096;

/** In PEM. */
export interface TlsIdentity {
  cert: string;
  key: string;
  ca: string;
}

export function peerOf(socket: Socket): string {
  return formatAddress({ host: socket.remoteAddress ?? 'unknown', port: socket.remotePort ?? 0 });
}

/** The dpids that a client certificate names, in its common name or alternative names. Undefined without TLS. */
export function certifiedDpids(socket: Socket): string[] | undefined {
  if (!(socket instanceof TLSSocket)) return undefined;
  const { subject, subjectaltname = '' } = socket.getPeerCertificate();
  return `${String(subject?.CN)} ${subjectaltname}`.toLowerCase().match(/(?<![\da-z])[\da-f]{16}(?![\da-z])/g) ?? [];
}

/** OpenSSL's own words for the two usual mistakes point elsewhere. */
function describeDistrust(socket: TLSSocket): string {
  if (!socket.getPeerX509Certificate()) return 'it gave no certificate';
  return `its certificate is not trusted: ${String(socket.authorizationError)}`;
}

function describeTlsError({ code, message }: NodeJS.ErrnoException): string {
  return code === 'ERR_SSL_WRONG_VERSION_NUMBER' ? 'it does not speak TLS: give the switch an ssl: address' : message;
}

function secureServer(tls: TlsIdentity, { log, metrics }: Telemetry, accept: (socket: Socket) => void): Server {
  const refuse = (socket: TLSSocket, cause: string): void => {
    metrics.connectionsRefused.inc({ cause: 'tls' });
    log.warn({ peer: peerOf(socket), cause }, 'refused a TLS connection');
    socket.destroy();
  };
  try {
    // The certificate is checked here rather than by Node, which would drop the connection without saying why.
    const options = { ...tls, requestCert: true, rejectUnauthorized: false, handshakeTimeout: 10_000 };
    return createTlsServer(options, (socket) =>
      socket.authorized ? accept(socket) : refuse(socket, describeDistrust(socket)),
    ).on('tlsClientError', (error, socket) => refuse(socket, describeTlsError(error)));
  } catch (cause) {
    throw new InputError(`cannot use --tls-cert, --tls-key and --tls-ca: ${messageOf(cause)}`, { cause });
  }
}

export async function listen(
  address: Address,
  tls: TlsIdentity | undefined,
  telemetry: Telemetry,
  accept: (socket: Socket) => void,
): Promise<{ server: Server; address: Address }> {
  const server = tls ? secureServer(tls, telemetry, accept) : createServer(accept);
  server.maxConnections = MAX_CONNECTIONS;
  try {
    await once(server.listen({ ...address, backlog: BACKLOG }), 'listening');
  } catch (cause) {
    const reason = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'the port is in use' : messageOf(cause);
    throw new InputError(
      `cannot listen for switches on ${formatAddress(address)}: ${reason}. Choose another with --openflow`,
      { cause },
    );
  }
  server.on('error', (error) => telemetry.log.error({ cause: error.message }, 'cannot accept a connection'));
  return { server, address: { host: address.host, port: (server.address() as AddressInfo).port } };
}
