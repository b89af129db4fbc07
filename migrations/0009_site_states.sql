-- +goose Up

-- What judging a site's latest epoch left for the next. It can always be rebuilt from the epochs.
CREATE TABLE site_states (
    site_id  bigint PRIMARY KEY REFERENCES sites,
    epoch_id bigint NOT NULL REFERENCES epochs,
    state    bytea NOT NULL
);
