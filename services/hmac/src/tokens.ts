import { alert, type Context, type Decider, type Step } from '@linkvet/decider';
import { linkId, portKey, samePort, type Data, type Draft, type Port } from '@linkvet/events';
import type { KeyEpochs } from '@linkvet/fabric';
import { TOKEN_LIFETIME_MS, type Claims, type DiscoveryFrames } from '@linkvet/token';

/** How long a replaced key still counts, so that frames in flight and edges that lag drop no link. */
const KEY_OVERLAP_MS = 30_000;
/** A stalled switch hands over its late frames all at once. Stale tokens convict only when they keep coming. */
const STALE_FRAMES_TO_CONVICT = 3;
const STALE_SPAN_MS = 500;
const STALE_MEMORY_MS = 60_000;
const MAX_REMEMBERED = 256;

/** What is known of the tokens that left one port. */
interface Origin {
  spent: { issuedAt: number; serial: number }[];
  stale: { entered: string; seenAt: number }[];
}

type Seen = Data<'frame.seen'>;

function refused(entered: Port, code: Data<'frame.refused'>['code']): Draft {
  return { type: 'frame.refused', data: { entered, code } };
}

function isExpired({ epoch, issuedAt }: Claims, seenAt: number, epochs: KeyEpochs): boolean {
  if (Math.abs(seenAt - issuedAt) > TOKEN_LIFETIME_MS) return true;
  if (epoch === epochs.current) return false;
  return !epochs.retired.some((retired) => retired.epoch === epoch && seenAt < retired.at + KEY_OVERLAP_MS);
}

function refuseStale(
  origin: Origin,
  { entered, seenAt }: Seen,
  code: 'expired' | 'replayed',
  { fabric }: Context,
): Step<Origin> {
  const recent = origin.stale.filter((frame) => seenAt - frame.seenAt < STALE_MEMORY_MS);
  const stale = [...recent, { entered: portKey(entered), seenAt }].slice(-MAX_REMEMBERED);
  const here = stale.filter((frame) => frame.entered === portKey(entered));
  const persistent = here.length >= STALE_FRAMES_TO_CONVICT && seenAt - (here[0]?.seenAt ?? seenAt) >= STALE_SPAN_MS;
  const events = [refused(entered, code)];
  // On a port with a two-way link, a stale frame is a duplicate or a straggler, and could gain nothing.
  if (persistent && fabric.links.holder(entered) === undefined) {
    const message = `${here.length} discovery frames with ${code} tokens entered here`;
    events.push(alert('hmac', entered, { code: `token-${code}`, message, offence: 'forgery' }));
  }
  return { state: { ...origin, stale }, events };
}

function redeem(origin: Origin, seen: Seen, claims: Claims, context: Context): Step<Origin> {
  const { entered, seenAt } = seen;
  const { issuedAt, serial, epoch } = claims;
  if (isExpired(claims, seenAt, context.fabric.epochs)) return refuseStale(origin, seen, 'expired', context);
  if (seen.spent || origin.spent.some((token) => token.serial === serial && token.issuedAt === issuedAt)) {
    return refuseStale(origin, seen, 'replayed', context);
  }
  const unexpired = origin.spent.filter((token) => seenAt - token.issuedAt <= 2 * TOKEN_LIFETIME_MS);
  const link = linkId(claims.origin, entered);
  return {
    state: { ...origin, spent: [...unexpired, { issuedAt, serial }].slice(-MAX_REMEMBERED) },
    events: [{ type: 'link.sighted', data: { link, entered, epoch, ageMs: Math.round(seenAt - issuedAt) } }],
  };
}

/** Only a frame with a fresh, unused, authentic token is evidence of a link. */
export function tokens(frames: DiscoveryFrames): Decider<Origin> {
  return {
    name: 'hmac-tokens',
    service: 'hmac',
    on: {
      'frame.seen': {
        keys: ({ data }) => [portKey(data.origin ?? data.entered)],
        decide(state, { data: seen }, context) {
          const { entered } = seen;
          const opened = frames.open(Buffer.from(seen.frame, 'base64'));
          if (opened.status === 'foreign') return { state };
          if (opened.status === 'altered') {
            if (seen.truncated) return { state, events: [refused(entered, 'truncated')] };
            const message = 'A discovery frame entered here with a token that was altered or made up';
            const accusation = alert('hmac', entered, { code: 'token-altered', message, offence: 'forgery' });
            return { state, events: [refused(entered, 'altered'), accusation] };
          }
          // Loopback plugs and some bridges send frames back. That is no link, and no offence.
          if (samePort(opened.claims.origin, entered)) return { state, events: [refused(entered, 'reflected')] };
          return redeem(state ?? { spent: [], stale: [] }, seen, opened.claims, context);
        },
      },
    },
  };
}
