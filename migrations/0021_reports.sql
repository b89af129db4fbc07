-- +goose Up

-- A site's next report is due at the first scheduled time after since.
CREATE TABLE report_clocks (
    site_id  bigint PRIMARY KEY REFERENCES sites,
    -- The cron expression with its time zone. Another one starts the clock afresh.
    schedule text NOT NULL,
    since    timestamptz NOT NULL
);

-- A report that is to be mailed, or has been.
CREATE TABLE reports (
    site_id    bigint NOT NULL REFERENCES sites,
    number     integer NOT NULL,
    state      text NOT NULL DEFAULT 'waiting' CHECK (state IN ('waiting', 'sent', 'failed', 'replaced')),
    ordered_at timestamptz NOT NULL,
    -- Empty for the schedule.
    ordered_by text NOT NULL,

    due_at       timestamptz NOT NULL,
    -- Until then, one process is at work on it. abandoned counts those that never gave it back.
    leased_until timestamptz,
    abandoned    integer NOT NULL DEFAULT 0,
    attempts     integer NOT NULL DEFAULT 0,
    last_error   text NOT NULL DEFAULT '',
    -- The addresses for which the mail server has taken it, and when it last took one.
    reached      text[] NOT NULL DEFAULT '{}',
    sent_at      timestamptz,

    -- These are set when it is written. The next report counts its changes from the epochs and the points that had moved.
    written_at      timestamptz,
    baseline_number integer NOT NULL DEFAULT 0,
    epoch_number    integer NOT NULL DEFAULT 0,
    moved           text[],
    message_id      text NOT NULL DEFAULT '',
    subject         text NOT NULL DEFAULT '',
    body            text NOT NULL DEFAULT '',
    page_name       text NOT NULL DEFAULT '',
    page            bytea,
    -- The workbook is kept only while the report waits.
    workbook_name   text NOT NULL DEFAULT '',
    workbook        bytea,

    PRIMARY KEY (site_id, number)
);

-- A site has at most one report that waits, so a mail server that comes back gets no flood.
CREATE UNIQUE INDEX reports_one_waiting ON reports (site_id) WHERE state = 'waiting';
