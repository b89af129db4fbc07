-- +goose Up

-- Unlike scanned_at, this moves even if the scan had to leave a file that was still being written.
ALTER TABLE sites ADD COLUMN scan_finished_at timestamptz;

-- Each server rewrites the one row every few seconds, to learn whether it can write.
CREATE TABLE pulse (
    only_row   boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    written_at timestamptz NOT NULL
);
