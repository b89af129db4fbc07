-- +goose Up

CREATE TABLE sites (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name        text NOT NULL UNIQUE,
    -- Null means the earliest epoch that is not excluded.
    baseline_id bigint,
    created_at  timestamptz NOT NULL DEFAULT now()
);

-- What was measured is never edited: an epoch can only be excluded.
CREATE TABLE epochs (
    id              bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id         bigint NOT NULL REFERENCES sites,
    -- In order of arrival, so that a number always means the same epoch.
    number          integer NOT NULL,
    time            timestamptz NOT NULL,
    description     text NOT NULL,
    axes            text NOT NULL,
    frame           jsonb,
    free            text[] NOT NULL,
    m0_apriori      double precision NOT NULL,
    m0              double precision NOT NULL,
    dof             integer NOT NULL,
    use_apriori     boolean NOT NULL,
    point_count     integer NOT NULL,
    matrix_order    integer NOT NULL,
    quality         jsonb,
    warnings        text[] NOT NULL,
    -- SHA-256 of the coordinates and cofactors.
    fingerprint     bytea NOT NULL,

    source_name     text NOT NULL,
    source_sha256   bytea NOT NULL,
    source_format   text NOT NULL,
    time_source     text NOT NULL,
    settings        jsonb NOT NULL,
    program_version text NOT NULL,
    imported_at     timestamptz NOT NULL,

    excluded        boolean NOT NULL DEFAULT false,
    exclusion_note  text NOT NULL DEFAULT '',
    UNIQUE (site_id, number)
);

CREATE UNIQUE INDEX epochs_one_at_a_time ON epochs (site_id, time) WHERE NOT excluded;
CREATE INDEX epochs_by_time ON epochs (site_id, time);
CREATE INDEX epochs_by_source ON epochs (site_id, source_sha256);
ALTER TABLE sites ADD FOREIGN KEY (baseline_id) REFERENCES epochs;

-- The files that an epoch was made from; the main one is at position 0.
CREATE TABLE epoch_files (
    epoch_id bigint NOT NULL REFERENCES epochs,
    position integer NOT NULL,
    name     text NOT NULL,
    content  bytea NOT NULL,
    PRIMARY KEY (epoch_id, position)
);

-- Coordinates in metres with their own cofactors: m0² · q is a covariance in m².
-- A coordinate that the point lacks has null cofactors; x and y without them only place it on a map.
CREATE TABLE epoch_points (
    epoch_id  bigint NOT NULL REFERENCES epochs,
    -- The point's first row in the cofactor matrix, from 0.
    first_row integer NOT NULL,
    name      text COLLATE "C" NOT NULL,
    x         double precision,
    y         double precision,
    z         double precision,
    qxx       double precision,
    qxy       double precision,
    qyy       double precision,
    qxz       double precision,
    qyz       double precision,
    qzz       double precision,
    PRIMARY KEY (epoch_id, name)
);

-- The cofactor matrix in squares of 18 rows and columns (fewer at its edge).
-- Square (r, c), with r >= c, is tile r(r+1)/2 + c, and holds its elements row
-- by row as little-endian float64. Three tiles fill a page, with no TOAST.
CREATE TABLE epoch_tiles (
    epoch_id  bigint NOT NULL,
    tile      integer NOT NULL,
    cofactors bytea NOT NULL,
    PRIMARY KEY (epoch_id, tile)
);
ALTER TABLE epoch_tiles ALTER cofactors SET STORAGE PLAIN;

-- Results that needed the whole of two matrices. They can always be computed again.
CREATE TABLE kept_results (
    key     bytea PRIMARY KEY,
    result  bytea NOT NULL,
    kept_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX kept_results_by_age ON kept_results (kept_at);
