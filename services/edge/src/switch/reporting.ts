import type { Cause, Draft } from '@linkvet/events';

/** Publishes an observation, without waiting for the bus. */
export type Report = (draft: Draft, cause?: Cause | null) => void;

/** Publishes an observation, and gives whether the bus accepted it in time. */
export type RecordFirst = (draft: Draft, cause: Cause, timeoutMs: number) => Promise<boolean>;
