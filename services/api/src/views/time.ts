import { z } from 'zod';

export const timeSchema = z.string().meta({ format: 'date-time' });

export function isoTime(ms: number): string {
  return new Date(ms).toISOString();
}
