import type { LinkRecord, LinksSnapshot } from './links.ts';
import { keptIn } from './outline.ts';
import type { Share } from './share.ts';

/** What a share needs of some items of a list in a `FabricSnapshot`, so that the rest can be dropped as it is read. */
export function itemsInShare(share: Share, list: string, items: unknown[]): unknown[] {
  switch (list) {
    case 'records':
      return (items as LinkRecord[]).flatMap((record) => keptIn(share, record) ?? []);
    case 'holders':
      return share.outlines ? items : (items as LinksSnapshot['holders']).filter(([, link]) => share.isOwn(link));
    case 'ports':
      return share.parts.has('histories') ? items : [];
    case 'latencies':
      return share.parts.has('latencies') ? items : [];
    case 'withholding':
      return [];
    default:
      return items;
  }
}
