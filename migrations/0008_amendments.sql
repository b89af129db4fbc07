-- +goose Up

-- Who changed what a site's alerts rest on, and why.
CREATE TABLE amendments (
    id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id      bigint NOT NULL REFERENCES sites,
    -- Zero for a change of the settings.
    epoch_number integer NOT NULL,
    action       text NOT NULL,
    actor        text NOT NULL,
    note         text NOT NULL,
    time         timestamptz NOT NULL,
    -- The alerts that it may yet end: those that were unresolved, until the site has been judged again.
    at_stake     bigint[] NOT NULL
);
CREATE INDEX amendments_by_epoch ON amendments (site_id, epoch_number);
