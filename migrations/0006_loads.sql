-- +goose Up

-- What acts on a structure, such as the level of a reservoir. The unit is as its table wrote it.
CREATE TABLE loads (
    id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id bigint NOT NULL REFERENCES sites,
    name    text NOT NULL,
    unit    text NOT NULL,
    UNIQUE (site_id, name)
);

CREATE TABLE load_readings (
    load_id bigint NOT NULL REFERENCES loads,
    time    timestamptz NOT NULL,
    value   double precision NOT NULL,
    PRIMARY KEY (load_id, time)
);
