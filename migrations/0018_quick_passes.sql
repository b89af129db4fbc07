-- +goose Up

-- A state is mostly floating-point numbers. Compressing them saves little, and takes as long as judging the epoch.
ALTER TABLE site_states ALTER state SET STORAGE EXTERNAL;

-- Each reading of an inbox counts them.
CREATE INDEX epochs_excluded ON epochs (site_id) WHERE excluded;
