-- +goose Up

ALTER TABLE sites
    -- The stored settings, by the keys of a [sites.NAME] table in monitor.toml.
    ADD COLUMN settings jsonb NOT NULL DEFAULT '{}',
    -- It rises with each change in the history, so whoever reads the site knows whether a copy of its settings is stale.
    ADD COLUMN revision integer NOT NULL DEFAULT 0,
    -- An archived site is read-only, and is not watched.
    ADD COLUMN archived_at timestamptz;

-- Who changed which key. Besides those of the settings, there are the keys "name" and "archived".
CREATE TABLE setting_changes (
    site_id   bigint NOT NULL REFERENCES sites,
    revision  integer NOT NULL,
    key       text NOT NULL,
    -- Null stands for a key that is not set.
    old_value jsonb,
    new_value jsonb,
    actor     text NOT NULL,
    note      text NOT NULL,
    time      timestamptz NOT NULL,
    PRIMARY KEY (site_id, revision, key)
);

-- Old links, and a monitor.toml that has not been edited since, find a renamed site by these.
CREATE TABLE former_names (
    name    text PRIMARY KEY,
    site_id bigint NOT NULL REFERENCES sites
);

-- The addresses that a site's settings add. Null means the channel's own.
ALTER TABLE deliveries ADD COLUMN recipients text[];
