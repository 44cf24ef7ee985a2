import { hash, timingSafeEqual } from 'node:crypto';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiProblem } from './problems.ts';
import { WrongTokens } from './wrong-tokens.ts';

export const ROLES = ['operator', 'read-only'] as const;
export type Role = (typeof ROLES)[number];

export interface Tokens {
  readonly operator: string;
  readonly readOnly?: string;
}

declare module 'fastify' {
  interface FastifyRequest {
    role: Role;
  }
}

/** Digests are of one length, so comparing them reveals nothing, not even the length of a token. */
function digestOf(token: string, encoding: BufferEncoding): Buffer {
  return hash('sha256', Buffer.from(token, encoding), 'buffer');
}

export function isRead({ method }: FastifyRequest): boolean {
  return method === 'GET' || method === 'HEAD';
}

/** Sets `request.role`, or throws. Whatever is not a read needs the operator token. */
export function authenticator(
  tokens: Tokens,
  wrongTokensPerMinute: number,
): (request: FastifyRequest, reply: FastifyReply) => void {
  const known: [Role, Buffer][] = [['operator', digestOf(tokens.operator, 'utf8')]];
  if (tokens.readOnly) known.push(['read-only', digestOf(tokens.readOnly, 'utf8')]);
  const wrongTokens = new WrongTokens(wrongTokensPerMinute);
  const provenBy = new WeakMap<Socket, Role>();

  return (request, reply) => {
    const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!token) throw new ApiProblem('unauthorized', 'Send the header "Authorization: Bearer TOKEN"');
    // Node reads the bytes of a header as Latin-1.
    const digest = digestOf(token, 'latin1');
    const role = known.filter(([, each]) => timingSafeEqual(each, digest))[0]?.[0];

    // While an address waits, a right guess must look like a wrong one. Connections that had logged in go on.
    const waitMs = role && provenBy.get(request.socket) === role ? 0 : wrongTokens.waitMs(request.ip);
    if (waitMs > 0) {
      const seconds = Math.ceil(waitMs / 1000);
      reply.header('retry-after', seconds);
      throw new ApiProblem('rate-limited', `Too many wrong tokens came from this address: wait ${seconds} s`);
    }
    if (!role) {
      wrongTokens.note(request.ip, digest.toString('hex'));
      throw new ApiProblem('unauthorized', 'The token is wrong');
    }
    provenBy.set(request.socket, role);
    request.role = role;
    if (role !== 'operator' && !isRead(request)) throw new ApiProblem('read-only', 'The token is read-only');
  };
}
