-- +goose Up

-- The files of an upload that a person is still checking. They belong to no site, which may not exist yet, and go after a day.
CREATE TABLE held_files (
    id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- A random text, which only the person's form knows.
    upload  text NOT NULL,
    -- Empty, or what a companion holds that was chosen for its role and not by its name.
    role    text NOT NULL,
    name    text NOT NULL,
    content bytea NOT NULL,
    held_at timestamptz NOT NULL
);

CREATE INDEX ON held_files (upload);
