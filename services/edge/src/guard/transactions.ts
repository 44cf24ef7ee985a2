import { HEADER_BYTES, hasMore, setXid, typeOf, xidOf } from '@linkvet/openflow';
import { bundledIn } from './extensions.ts';
import { Aggregate, asAggregateRequest, asFlowStatsRequest, withoutOwnEntries } from './statistics.ts';
import { XidTable, type XidRange } from './xid-table.ts';

const MAX_UNFINISHED_REQUESTS = 64;
const EXPERIMENTER_ERROR = 0xffff;

/** A view of the start of the request that an error refuses. */
function quotedIn(error: Buffer): Buffer {
  return error.subarray(error.readUInt16BE(HEADER_BYTES) === EXPERIMENTER_ERROR ? 16 : 12);
}

function replaceXid(raw: Buffer, from: number, to: number): void {
  if (raw.length < HEADER_BYTES || xidOf(raw) !== from) return;
  const bundled = bundledIn(setXid(raw, to));
  if (bundled && xidOf(bundled) === from) setXid(bundled, to);
}

/** Gives the controller's requests the guard's ids, and their replies the controller's. It changes messages in place. */
export class Transactions {
  readonly xids: XidTable;
  /** Our id for each multipart request of which more pieces will come, by the controller's. */
  private readonly unfinished = new Map<number, number>();
  /** By our id, oldest first. */
  private readonly aggregates = new Map<number, Aggregate>();

  constructor(range?: XidRange) {
    this.xids = new XidTable(0, range);
  }

  request(raw: Buffer): Buffer {
    const theirs = xidOf(raw);
    const ours = this.unfinished.get(theirs) ?? this.xids.issue(theirs);
    if (!hasMore(raw)) this.unfinished.delete(theirs);
    else if (this.unfinished.size < MAX_UNFINISHED_REQUESTS) this.unfinished.set(theirs, ours);
    replaceXid(raw, theirs, ours);
    if (typeOf(raw) !== 'aggregate-request') return raw;
    this.aggregates.set(ours, new Aggregate());
    return asFlowStatsRequest(raw);
  }

  /** What the controller gets for this message, if it answers a request of the controller. */
  reply(raw: Buffer): Buffer | undefined {
    const ours = xidOf(raw);
    const theirs = this.xids.theirsFor(ours);
    if (theirs === undefined) return undefined;
    const aggregate = this.aggregates.get(ours);
    if (aggregate && !hasMore(raw)) this.aggregates.delete(ours);
    if (typeOf(raw) === 'error') {
      replaceXid(quotedIn(raw), ours, theirs);
      if (aggregate) asAggregateRequest(quotedIn(raw));
      return setXid(raw, theirs);
    }
    const visible = withoutOwnEntries(setXid(raw, theirs));
    return aggregate ? aggregate.add(visible) : visible;
  }

  forgetUpTo(issued: number): void {
    this.xids.forgetUpTo(issued);
    for (const ours of this.aggregates.keys())
      if (this.xids.theirsFor(ours) === undefined) this.aggregates.delete(ours);
  }

  /** A new connection of the controller gets no answer to what an earlier one asked. */
  forgetAll(): void {
    this.forgetUpTo(this.xids.issued);
    this.unfinished.clear();
  }
}
