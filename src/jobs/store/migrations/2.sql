-- A process of version 1 may still be running. Without this column it can neither claim nor queue a task, but it can
-- still finish its own or hand them back.
ALTER TABLE task RENAME COLUMN size TO input_bytes;

ALTER TABLE task ADD COLUMN owner TEXT NOT NULL DEFAULT '';
-- The latest turn that was claimed ahead of this task, while it was the first of its owner's and did not fit.
ALTER TABLE task ADD COLUMN overtaken_by BIGINT NOT NULL DEFAULT 0;
-- How long a suspect must run to be cleared; 0 for any other task.
ALTER TABLE task ADD COLUMN probation BIGINT NOT NULL DEFAULT 0;
-- What its runs so far have used of the time limit.
ALTER TABLE task ADD COLUMN time_used BIGINT NOT NULL DEFAULT 0;

DROP INDEX task_queue;
UPDATE task SET owner = (SELECT owner FROM batch WHERE batch.id = task.job / 4294967296)
    WHERE job / 4294967296 IN (SELECT id FROM batch WHERE owner <> '');
UPDATE task SET probation = 10000 WHERE deaths >= 2;
CREATE INDEX task_queue ON task (priority, owner, turn, job) WHERE lease IS NULL;

-- The best that the runs of a pending job have found.
CREATE TABLE checkpoint (
    job BIGINT PRIMARY KEY,
    record BYTEA NOT NULL, -- a SolveResult
    cut_key BYTEA NOT NULL,
    cut BYTEA NOT NULL
);
