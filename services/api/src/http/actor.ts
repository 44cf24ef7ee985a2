import { printable } from '@linkvet/text';
import { z } from 'zod';
import type { Role } from './auth.ts';

export const bySchema = z.string().trim().max(100).optional().describe('Who is doing this, for the log');

/** The token proves the role. The name is only what the client says. */
export function actorOf(role: Role, by: string | undefined): string {
  return by ? `${printable(by)} (${role})` : role;
}
