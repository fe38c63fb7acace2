-- The stored bytes of the proofs of its results.
ALTER TABLE batch ADD COLUMN proof_bytes BIGINT NOT NULL DEFAULT 0;
CREATE INDEX batch_proofs ON batch (owner) WHERE proof_bytes > 0;
