-- +goose Up

-- A site has at most one picture for each purpose. The content has been checked and encoded afresh.
CREATE TABLE pictures (
    site_id    bigint NOT NULL REFERENCES sites,
    purpose    text NOT NULL,
    media_type text NOT NULL CHECK (media_type IN ('image/png', 'image/jpeg')),
    width      integer NOT NULL,
    height     integer NOT NULL,
    content    bytea NOT NULL,
    sha256     bytea NOT NULL,
    PRIMARY KEY (site_id, purpose)
);
