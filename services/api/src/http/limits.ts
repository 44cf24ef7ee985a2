export interface Limits {
  /** For every route but the import of an inventory. */
  readonly bodyBytes: number;
  /** This and the next two count for each client address. */
  readonly readsPerSecond: number;
  readonly actionsPerMinute: number;
  readonly wrongTokensPerMinute: number;
  readonly openStreams: number;
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 16 * 1024,
  readsPerSecond: 5_000,
  actionsPerMinute: 120,
  wrongTokensPerMinute: 10,
  openStreams: 64,
};
