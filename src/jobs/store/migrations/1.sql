-- Times are milliseconds since 1970 by the database's clock. Flags are 0 or 1. Records are protobuf messages.
-- Every lookup is by one column, which leaves the planner no bad index to pick while statistics are stale.

INSERT INTO meta (version) VALUES (0);

CREATE TABLE batch (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    owner TEXT NOT NULL,
    name TEXT, -- NULL once deleted, until its other rows are gone
    created_at BIGINT NOT NULL,
    idle_since BIGINT, -- NULL while jobs are pending
    closed BIGINT NOT NULL DEFAULT 0,
    jobs BIGINT NOT NULL DEFAULT 0,
    pending BIGINT NOT NULL DEFAULT 0,
    pending_bytes BIGINT NOT NULL DEFAULT 0,
    failed BIGINT NOT NULL DEFAULT 0,
    cancelled BIGINT NOT NULL DEFAULT 0,
    last_cursor BIGINT NOT NULL DEFAULT 0,
    next_turn BIGINT NOT NULL DEFAULT 0,
    announced_at BIGINT NOT NULL DEFAULT 0, -- when other processes were last told of a change
    UNIQUE (owner, name)
);
CREATE INDEX batch_idle ON batch (idle_since, owner);
CREATE INDEX batch_deleted ON batch (id) WHERE name IS NULL;

CREATE TABLE job (
    id BIGINT PRIMARY KEY, -- batch * 2^32 + number
    key BYTEA NOT NULL UNIQUE, -- the batch's id, then the job's name
    digest BYTEA NOT NULL,
    submitted_at BIGINT NOT NULL,
    priority BIGINT NOT NULL,
    threads BIGINT NOT NULL,
    memory BIGINT NOT NULL,
    size BIGINT NOT NULL,
    blank BYTEA NOT NULL, -- its SolveResult if it is cancelled before it runs
    spec BYTEA NOT NULL
);

-- The queue.
CREATE TABLE task (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    job BIGINT NOT NULL,
    part BIGINT NOT NULL DEFAULT 0, -- 0: the whole job; else the first trial of a range
    part_end BIGINT NOT NULL DEFAULT 0,
    priority BIGINT NOT NULL,
    turn BIGINT NOT NULL,
    threads BIGINT NOT NULL,
    memory BIGINT NOT NULL,
    size BIGINT NOT NULL,
    deaths BIGINT NOT NULL DEFAULT 0,
    cancelled BIGINT NOT NULL DEFAULT 0,
    lease BIGINT, -- random for each claim; NULL while queued
    lease_until BIGINT,
    started_at BIGINT,
    worker TEXT,
    progress BYTEA
);
CREATE INDEX task_queue ON task (priority DESC, turn, job) WHERE lease IS NULL;
CREATE INDEX task_lease ON task (lease) WHERE lease IS NOT NULL;
CREATE INDEX task_job ON task (job);

-- The finished ranges of trials of pending jobs.
CREATE TABLE part (
    job BIGINT NOT NULL,
    first_trial BIGINT NOT NULL,
    started_at BIGINT,
    deaths BIGINT NOT NULL,
    worker TEXT,
    progress BYTEA NOT NULL,
    record BYTEA NOT NULL, -- a SolveResult
    cut_key BYTEA NOT NULL,
    cut BYTEA NOT NULL,
    PRIMARY KEY (job, first_trial)
);

CREATE TABLE result (
    id BIGINT PRIMARY KEY, -- batch * 2^32 + cursor
    job BIGINT NOT NULL UNIQUE,
    kind BIGINT NOT NULL, -- 0: done; 1: cancelled; 2: failed
    cut_key BYTEA NOT NULL, -- the blob of a large cut, or empty
    record BYTEA NOT NULL,
    cut BYTEA NOT NULL
);

-- Uploads and large cuts.
CREATE TABLE blob (
    key BYTEA NOT NULL PRIMARY KEY, -- starts with the batch's id
    owner TEXT NOT NULL,
    size BIGINT NOT NULL, -- as declared for an upload; 0 for a cut
    loose_since BIGINT -- NULL once a job or a result refers to it
);
CREATE INDEX blob_loose ON blob (loose_since) WHERE loose_since IS NOT NULL;

CREATE TABLE chunk (
    key BYTEA NOT NULL PRIMARY KEY, -- the blob's key, then the chunk's number
    data BYTEA NOT NULL
);

-- PostgreSQL: ALTER TABLE chunk ALTER data SET STORAGE EXTERNAL;
-- PostgreSQL: ALTER TABLE task SET (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_cost_delay = 0);
-- PostgreSQL: ALTER TABLE batch SET (fillfactor = 50);
-- PostgreSQL: CREATE FUNCTION now_ms() RETURNS BIGINT STABLE LANGUAGE sql RETURN extract(epoch FROM statement_timestamp()) * 1000;
