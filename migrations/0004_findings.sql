-- +goose Up

-- The code and weight of each of an epoch's warnings. It is null for an epoch that was stored without them.
ALTER TABLE epochs ADD findings jsonb;
