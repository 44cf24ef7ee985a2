import { alert, type KeyedDecider, type Step } from '@linkvet/decider';
import { linkId, portKey, samePort, type Data, type Draft, type Port } from '@linkvet/events';
import type { KeyEpochs } from '@linkvet/fabric';
import { TOKEN_LIFETIME_MS, type Claims, type DiscoveryFrames } from '@linkvet/token';

/** How long a replaced key still counts, so that frames in flight and edges that lag drop no link. */
const KEY_OVERLAP_MS = 30_000;
/** One bad frame never counts. Nor do a few at once, as a stalled switch hands them over. */
const PERSISTENT = { frames: 3, spanMs: 500 };
const MEMORY_MS = 60_000;
const MAX_REMEMBERED = 256;

interface Refusal {
  entered: string;
  seenAt: number;
  /** Tells a token from others. Null for one that could not be opened. */
  serial: number | null;
}

/** What is known of the tokens that left one port, and of the unreadable ones that entered it. */
interface Origin {
  spent: { issuedAt: number; serial: number; entered: Port }[];
  refusals: Refusal[];
}

const UNKNOWN: Origin = { spent: [], refusals: [] };

type Seen = Data<'frame.seen'>;

function refused(entered: Port, code: Data<'frame.refused'>['code']): Draft {
  return { type: 'frame.refused', data: { entered, code } };
}

function isExpired({ epoch, issuedAt }: Claims, seenAt: number, epochs: KeyEpochs): boolean {
  if (Math.abs(seenAt - issuedAt) > TOKEN_LIFETIME_MS) return true;
  if (epoch === epochs.current) return false;
  return !epochs.retired.some((retired) => retired.epoch === epoch && seenAt < retired.at + KEY_OVERLAP_MS);
}

function isPersistent(refusals: Refusal[]): boolean {
  const spanMs = (refusals.at(-1)?.seenAt ?? 0) - (refusals[0]?.seenAt ?? 0);
  return refusals.length >= PERSISTENT.frames && spanMs >= PERSISTENT.spanMs;
}

/** Gives the state with one more refusal, and the recent refusals at the same port. */
function remember(origin: Origin, { entered, seenAt }: Seen, serial: number | null): [Origin, Refusal[]] {
  const recent = origin.refusals.filter((refusal) => seenAt - refusal.seenAt < MEMORY_MS);
  const refusals = [...recent, { entered: portKey(entered), seenAt, serial }].slice(-MAX_REMEMBERED);
  return [{ ...origin, refusals }, refusals.filter((refusal) => refusal.entered === portKey(entered))];
}

const STALE = {
  expired: { code: 'token-expired', cause: 'A switch or a path may be holding frames for many seconds, or a relay is' },
  replayed: { code: 'token-replayed', cause: 'It may be a mirror of a trunk, or a host that has copies of its frames' },
};

/** A mirror copies each frame, and a stalled switch delays it. Only a host sends the same one again and again. */
function refuseStale(origin: Origin, seen: Seen, { serial }: Claims, flaw: keyof typeof STALE): Step<Origin> {
  const { entered } = seen;
  const [state, here] = remember(origin, seen, serial);
  const events = [refused(entered, flaw)];
  // On a port with a two-way link, a stale frame is a duplicate or a straggler, and could gain nothing.
  if (!isPersistent(here) || (seen.setting?.hasLink ?? true)) return { state, events };
  const isRepeated = isPersistent(here.filter((refusal) => refusal.serial === serial));
  const cause = isRepeated
    ? 'The same one came again and again, from a host or from a loop behind the port'
    : STALE[flaw].cause;
  const message = `${here.length} discovery frames with ${flaw} tokens entered here. ${cause}`;
  const offence = isRepeated ? 'forgery' : null;
  return { state, events: [...events, alert('hmac', entered, { code: STALE[flaw].code, message, offence })] };
}

/** A switch that spoils frames explains them all, wherever they enter. One that spoils few shows in the intact rest. */
function refuseAltered(origin: Origin, seen: Seen): Step<Origin> {
  const { entered } = seen;
  const [state, here] = remember(origin, seen, null);
  const events = [refused(entered, 'altered')];
  const spoiler = seen.setting?.spoiler;
  if (!isPersistent(here) || spoiler === 'this-switch') return { state, events };
  const isProven = !seen.amongIntact && spoiler === 'none';
  const cause = isProven
    ? 'This switch passes frames on unchanged, so a host forges them or equipment behind the port rewrites them'
    : 'A switch may be spoiling them';
  const message = `${here.length} discovery frames entered here with tokens that were altered or made up. ${cause}`;
  const offence = isProven ? 'forgery' : null;
  return { state, events: [...events, alert('hmac', entered, { code: 'token-altered', message, offence })] };
}

function redeem(origin: Origin, seen: Seen, claims: Claims, epochs: KeyEpochs): Step<Origin> {
  const { entered, seenAt } = seen;
  const { issuedAt, serial, epoch } = claims;
  const link = linkId(claims.origin, entered);
  if (isExpired(claims, seenAt, epochs)) return refuseStale(origin, seen, claims, 'expired');
  const uses = origin.spent.filter((token) => token.serial === serial && token.issuedAt === issuedAt);
  // A mirror's copy may come first, and the frame must still count for its link. A broadcast counts once at each port.
  const countsAgain = seen.setting?.isAwaited || seen.setting?.isShared;
  if (seen.spent || uses.some((use) => !countsAgain || samePort(use.entered, entered)))
    return refuseStale(origin, seen, claims, 'replayed');
  const unexpired = origin.spent.filter((token) => seenAt - token.issuedAt <= 2 * TOKEN_LIFETIME_MS);
  const ageMs = Math.round(seenAt - issuedAt);
  const data = { link, entered, epoch, ageMs, issuedAt: Math.round(issuedAt), isAnswered: seen.isAnswered };
  return {
    state: { ...origin, spent: [...unexpired, { issuedAt, serial, entered }].slice(-MAX_REMEMBERED) },
    events: [{ type: 'link.sighted', data }],
  };
}

/** Only a frame with a fresh, unused, authentic token is evidence of a link. */
export function tokens(frames: DiscoveryFrames): KeyedDecider<Origin> {
  return {
    name: 'hmac-tokens',
    service: 'hmac',
    isKeyed: true,
    on: {
      'frame.seen': {
        keys: ({ data }) => [portKey(data.origin ?? data.entered)],
        decide(state, { data: seen }, { epochs }) {
          const { entered } = seen;
          const opened = frames.open(Buffer.from(seen.frame, 'base64'));
          if (opened.status === 'foreign') return { state };
          if (opened.status === 'altered') {
            if (seen.truncated) return { state, events: [refused(entered, 'truncated')] };
            return refuseAltered(state ?? UNKNOWN, seen);
          }
          // Loopback plugs and some bridges send frames back. That is no link, and no offence.
          if (samePort(opened.claims.origin, entered)) return { state, events: [refused(entered, 'reflected')] };
          return redeem(state ?? UNKNOWN, seen, opened.claims, epochs);
        },
      },
    },
  };
}
