-- +goose Up

-- Where to go on in a log when it grows. It is null for any other file.
ALTER TABLE inbox_files ADD bookmark json;

-- A cycle that is not finished, or waits for another station. It has its rows, since its log may be rotated away.
CREATE TABLE held_cycles (
    id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id bigint NOT NULL REFERENCES sites,
    file    text NOT NULL,
    piece   json NOT NULL
);
CREATE INDEX held_cycles_by_site ON held_cycles (site_id);

-- A cycle of an inbox file that could not be stored. It is tried again when its circumstances change.
CREATE TABLE failed_cycles (
    id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id       bigint NOT NULL REFERENCES sites,
    file          text NOT NULL,
    line          integer NOT NULL,
    failure       text NOT NULL,
    circumstances text NOT NULL
);
CREATE INDEX failed_cycles_by_file ON failed_cycles (site_id, file, line);
