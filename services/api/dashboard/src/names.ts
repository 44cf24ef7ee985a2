import type { LinkView, Port, SwitchView } from './server/types.ts';
import { shortDpid } from './words.ts';

export type Ends = Pick<LinkView, 'a' | 'b'>;

export function endsOf(link: string): Ends {
  const [a = '', b = ''] = link.split('-');
  const portIn = (end: string): Port => ({ dpid: end.slice(0, 16), port: Number(end.slice(17)) });
  return { a: portIn(a), b: portIn(b) };
}

export function endsAt({ a, b }: Ends, { dpid, port }: { dpid: string; port: number | null }): boolean {
  return [a, b].some((end) => end.dpid === dpid && end.port === port);
}

/** Calls switches by name where the name is theirs alone, and else by dpid. */
export class Names {
  private readonly labels: Map<string, string>;

  constructor(switches: readonly Pick<SwitchView, 'dpid' | 'label'>[]) {
    // A switch chooses its own name, and must not pass for the dpid of another.
    const named = switches.filter(({ dpid, label }) => label !== dpid && !/^0x[\da-f]+$/i.test(label));
    this.labels = new Map(named.map(({ dpid, label }) => [dpid, label]));
  }

  switch(dpid: string): string {
    return this.labels.get(dpid) ?? shortDpid(dpid);
  }

  port({ dpid, port }: { dpid: string; port: number | null }): string {
    return port === null ? this.switch(dpid) : `${this.switch(dpid)}:${port}`;
  }

  link({ a, b }: Ends): string {
    return `${this.port(a)} – ${this.port(b)}`;
  }

  /** The server's messages cite switches by dpid. */
  within(message: string): string {
    return message.replace(/\b[\da-f]{16}\b/g, (dpid) => this.switch(dpid));
  }
}
