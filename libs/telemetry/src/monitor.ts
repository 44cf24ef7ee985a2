import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, messageOf } from '@linkvet/text';
import { collectDefaultMetrics } from 'prom-client';
import type { Telemetry } from './telemetry.ts';

const MAX_CONNECTIONS = 256;
const IDLE_TIMEOUT_MS = 30_000;

type Answer = [status: number, body: string];

/** Serves `/metrics`, `/healthz` and `/readyz`. It needs nothing else to be up, so it can tell starting from dead. */
export class Monitor {
  private readonly server: Server = createServer((request, response) => void this.respond(request, response));
  private readonly telemetry: Telemetry;
  private readonly isReady: () => boolean;

  constructor(telemetry: Telemetry, isReady: () => boolean) {
    this.telemetry = telemetry;
    this.isReady = isReady;
    this.server.maxConnections = MAX_CONNECTIONS;
    this.server.setTimeout(IDLE_TIMEOUT_MS);
  }

  /** Gives the port that was really taken. */
  async listen({ host, port }: { host: string; port: number }): Promise<number> {
    const { log, metrics } = this.telemetry;
    try {
      await once(this.server.listen({ host, port }), 'listening');
    } catch (cause) {
      const reason = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'the port is in use' : messageOf(cause);
      throw new InputError(`cannot serve metrics on port ${port} of ${host}: ${reason}. Name another with --metrics`);
    }
    this.server.on('error', (error) => log.error({ cause: error.message }, 'cannot accept a connection for metrics'));
    collectDefaultMetrics({ register: metrics.registry, eventLoopMonitoringPrecision: 100 });
    metrics.onScrape(() => metrics.ready.set({}, Number(this.isReady())));
    return (this.server.address() as AddressInfo).port;
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  private async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [status, body] = await this.answer(request).catch((error: unknown): Answer => [500, messageOf(error)]);
    response.writeHead(status, { 'content-type': this.telemetry.metrics.registry.contentType }).end(body);
  }

  private async answer({ method, url = '' }: IncomingMessage): Promise<Answer> {
    const [path] = url.split('?');
    if (method !== 'GET' && method !== 'HEAD') return [405, 'only GET and HEAD\n'];
    if (path === '/metrics') return [200, await this.telemetry.metrics.render()];
    if (path === '/healthz') return [200, 'ok\n'];
    if (path === '/readyz') return this.isReady() ? [200, 'ok\n'] : [503, 'not ready\n'];
    return [404, 'try /metrics, /healthz or /readyz\n'];
  }
}
