-- +goose Up

-- What a backlog of epochs has done to a site's alerts so far. It becomes one message when the backlog ends.
CREATE TABLE alert_summaries (
    site_id bigint PRIMARY KEY REFERENCES sites,
    summary json NOT NULL
);
