-- +goose Up

-- When the inbox was last read to its end. A run is due from the first scheduled time after it.
ALTER TABLE sites ADD scanned_at timestamptz;

-- alert_memory is what judging this epoch left for the next. It is null for an epoch that was passed over.
-- judge_attempts, like the attempts on an inbox file, counts work that was begun and never finished.
ALTER TABLE epochs ADD judged_at timestamptz, ADD alert_memory jsonb, ADD judge_attempts integer NOT NULL DEFAULT 0;
CREATE INDEX epochs_by_presence ON epochs (site_id, least(time, imported_at), time) WHERE NOT excluded;
CREATE INDEX epochs_judged ON epochs (site_id, time) WHERE alert_memory IS NOT NULL AND NOT excluded;
CREATE INDEX epochs_to_judge ON epochs (site_id, time) WHERE judged_at IS NULL AND NOT excluded;

-- What became of each file in an inbox. It is read again when its signature changes.
CREATE TABLE inbox_files (
    site_id      bigint NOT NULL REFERENCES sites,
    name         text NOT NULL,
    signature    text NOT NULL,
    epoch_number integer,
    failure      text NOT NULL,
    attempts     integer NOT NULL,
    seen_at      timestamptz NOT NULL,
    PRIMARY KEY (site_id, name)
);

CREATE TABLE alerts (
    id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id      bigint NOT NULL REFERENCES sites,
    kind         text NOT NULL,
    point        text NOT NULL,
    file         text NOT NULL,
    level        text NOT NULL,
    state        text NOT NULL,
    message      text NOT NULL,
    size_mm      double precision NOT NULL,
    epoch_number integer NOT NULL,
    opened_at    timestamptz NOT NULL,
    updated_at   timestamptz NOT NULL,
    notified_at  timestamptz NOT NULL
);
CREATE UNIQUE INDEX alerts_one_unresolved ON alerts (site_id, kind, point, file) WHERE state <> 'resolved';
CREATE INDEX alerts_by_site ON alerts (site_id, id);

CREATE TABLE alert_events (
    id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    alert_id     bigint NOT NULL REFERENCES alerts,
    time         timestamptz NOT NULL,
    event        text NOT NULL,
    level        text NOT NULL,
    -- The alert's message then, or the note of an acknowledgement.
    note         text NOT NULL,
    actor        text NOT NULL,
    epoch_number integer NOT NULL
);
CREATE INDEX alert_events_by_alert ON alert_events (alert_id, id);

-- One message for one channel, written in the transaction that changes its alerts.
CREATE TABLE deliveries (
    id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    channel      text NOT NULL,
    message_id   text NOT NULL,
    message      json NOT NULL,
    alert_ids    bigint[] NOT NULL,
    queued_at    timestamptz NOT NULL,
    attempts     integer NOT NULL DEFAULT 0,
    last_error   text NOT NULL DEFAULT '',
    -- The recipients that have a mail which others have not.
    reached      text[],
    due_at       timestamptz NOT NULL,
    delivered_at timestamptz
);
CREATE INDEX deliveries_waiting ON deliveries (channel, id) WHERE delivered_at IS NULL;
CREATE INDEX deliveries_by_alert ON deliveries USING gin (alert_ids);
