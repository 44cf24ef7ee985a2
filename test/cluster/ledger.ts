import { readMessages, type Bus } from '@linkvet/bus';
import pg from 'pg';
import { expect } from 'vitest';
import { eventually } from '../harness/index.ts';

/** Holds Postgres against the stream by event id alone, and so owes nothing to how linkvet drops duplicates. */
export class Ledger {
  copies = 0;
  private readonly acknowledged = new Set<string>();
  private sequence = 0;

  constructor(
    private readonly bus: Bus,
    private readonly databaseUrl: string,
  ) {}

  get events(): number {
    return this.acknowledged.size;
  }

  async expectEachRecordedOnce(): Promise<void> {
    await this.readStream();
    const stored = await eventually(async () => {
      const ids = await this.readLog();
      const known = new Set(ids);
      expect([...this.acknowledged].filter((id) => !known.has(id))).toEqual([]);
      return ids;
    });
    expect(stored.length).toBe(new Set(stored).size);
    await this.readStream();
    expect(stored.filter((id) => !this.acknowledged.has(id))).toEqual([]);
  }

  private async readStream(): Promise<void> {
    const head = await eventually(() => this.bus.head());
    if (head <= this.sequence) return;
    for await (const { sequence, text } of readMessages(this.bus, this.sequence, AbortSignal.timeout(60_000))) {
      for (const line of text.split('\n')) {
        const { id } = JSON.parse(line.slice(line.indexOf('{')));
        this.copies += Number(this.acknowledged.has(id));
        this.acknowledged.add(id);
      }
      this.sequence = sequence;
      if (sequence >= head) return;
    }
    throw new Error(`the stream ended at ${this.sequence}, not ${head}`);
  }

  private async readLog(): Promise<string[]> {
    const client = new pg.Client(this.databaseUrl);
    await client.connect();
    const { rows } = await client.query("SELECT body::json->>'id' AS id FROM events").finally(() => client.end());
    return rows.map(({ id }) => id);
  }
}
