import type { FastifyReply } from 'fastify';

/** For a body that is already serialised. */
export function sendBody(reply: FastifyReply, type: string, body: string | Uint8Array): void {
  void reply.type(`${type}; charset=utf-8`).send(body);
}
