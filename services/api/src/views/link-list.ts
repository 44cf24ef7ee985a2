import { endsOf, type LinkId } from '@linkvet/events';
import type { LinkRecord } from '@linkvet/fabric';
import { indexAfter, pageOf, portOrder, sortedBy, type PageRequest } from '../http/paging.ts';
import type { LiveFabric } from '../live-fabric.ts';
import { linkView } from './link.ts';

interface Entry {
  readonly key: string;
  readonly record: Readonly<LinkRecord>;
  written?: { json: string; namesRevision: number };
}

const keyOf = ({ key }: Entry): string => key;

export function linkOrder(link: LinkId): string {
  return endsOf(link).map(portOrder).join('');
}

/** The links in order, each serialised once for each decision or new name. Clients poll this list hundreds of times a second. */
export class LinkList {
  private readonly entries: Entry[];

  constructor(private readonly live: Pick<LiveFabric, 'fabric' | 'namesRevision' | 'onEvent'>) {
    const { links } = live.fabric;
    this.entries = sortedBy(
      links.all().map((record) => ({ key: linkOrder(record.link), record })),
      keyOf,
    );
    live.onEvent(({ type, data }) => {
      if (type === 'link.decided' || type === 'link.forgotten') this.put(linkOrder(data.link), links.get(data.link));
    });
  }

  /** The body of one page. `safeToRemove`, if given, is asked about each verified link. */
  page(
    request: PageRequest,
    isWanted: (link: LinkRecord) => boolean,
    safeToRemove?: (link: LinkId) => boolean,
  ): Buffer {
    const { items, next } = pageOf(this.entries, keyOf, request, ({ record }) => isWanted(record));
    const links = items.map((entry) => {
      const { record } = entry;
      if (!safeToRemove || record.state !== 'verified') return this.jsonOf(entry);
      return JSON.stringify({ ...linkView(record, this.live.fabric), safeToRemove: safeToRemove(record.link) });
    });
    return Buffer.from(`{"links":[${links.join(',')}]${next ? `,"next":"${next}"` : ''}}`);
  }

  private jsonOf(entry: Entry): string {
    const { fabric, namesRevision } = this.live;
    if (entry.written?.namesRevision !== namesRevision)
      entry.written = { json: JSON.stringify(linkView(entry.record, fabric)), namesRevision };
    return entry.written.json;
  }

  private put(key: string, record: LinkRecord | undefined): void {
    const after = indexAfter(this.entries, keyOf, key);
    const old = this.entries[after - 1]?.key === key ? 1 : 0;
    this.entries.splice(after - old, old, ...(record ? [{ key, record }] : []));
  }
}
