export const sql = `
-- body is text, not jsonb, because the chain hashes the very bytes. at, type and subject only repeat it, for queries.
CREATE TABLE events (
  position bigint PRIMARY KEY,
  at bigint NOT NULL,
  type text COLLATE "C" NOT NULL,
  subject text COLLATE "C",
  hash bytea NOT NULL,
  body text NOT NULL
);
CREATE INDEX events_by_subject ON events (subject, position) WHERE subject IS NOT NULL;

CREATE TABLE checkpoints (
  position bigint PRIMARY KEY,
  hash text NOT NULL,
  unproven_through bigint NOT NULL,
  mac text NOT NULL
);

-- Where the log ends, and how far the recorder has read the bus. Every append moves it, in the same statement.
CREATE TABLE log_head (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  position bigint NOT NULL DEFAULT 0,
  hash text NOT NULL DEFAULT repeat('0', 64),
  unproven_through bigint NOT NULL DEFAULT 0,
  mac text NOT NULL DEFAULT '',
  stream_id text NOT NULL DEFAULT '',
  sequence bigint NOT NULL DEFAULT 0,
  sequence_at bigint NOT NULL DEFAULT 0,
  lanes text NOT NULL DEFAULT '[]',
  set_aside bigint NOT NULL DEFAULT 0
);
INSERT INTO log_head DEFAULT VALUES;

-- Has a row once the log has been pruned: the last event removed, and the state that all of them had built.
CREATE TABLE log_start (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  position bigint NOT NULL,
  hash text NOT NULL,
  at bigint NOT NULL,
  snapshot text NOT NULL,
  mac text NOT NULL
);

-- A ring: a new entry takes the slot of the oldest.
CREATE TABLE set_aside (
  slot integer PRIMARY KEY,
  at bigint NOT NULL,
  source text NOT NULL,
  problem text NOT NULL,
  line text NOT NULL
);

-- Read models. "linkvet log rebuild" makes them again from the log.
CREATE TABLE decisions (
  link text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  state text NOT NULL,
  PRIMARY KEY (link, position)
);
CREATE TABLE inventory (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  position bigint NOT NULL,
  lost boolean NOT NULL,
  snapshot text NOT NULL
);
`;
