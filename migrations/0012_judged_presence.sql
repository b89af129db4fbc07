-- +goose Up

-- It finds the latest judged epoch without passing over all those of a backlog that still wait.
CREATE INDEX epochs_judged_by_presence ON epochs (site_id, least(time, imported_at), time) WHERE alert_memory IS NOT NULL AND NOT excluded;
