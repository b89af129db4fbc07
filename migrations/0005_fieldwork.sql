-- +goose Up

-- What the survey says about its points besides their coordinates: which are fixed, which are stations.
ALTER TABLE epochs ADD fieldwork jsonb NOT NULL DEFAULT '{}';
