-- +goose Up

-- Users' words about a time, a point or both. A note that is removed stays, so that its number is never used again.
CREATE TABLE notes (
    site_id    bigint NOT NULL REFERENCES sites,
    number     integer NOT NULL,
    -- Empty means all points.
    point      text NOT NULL,
    -- Null means the point's whole record.
    time       timestamptz,
    text       text NOT NULL,
    author     text NOT NULL,
    written_at timestamptz NOT NULL,
    removed_by text NOT NULL,
    removed_at timestamptz,
    PRIMARY KEY (site_id, number),
    CHECK (point <> '' OR time IS NOT NULL)
);
