-- +goose Up

-- site_ids limits a token to those sites, and null lets it reach all. A site's id outlasts its name and
-- is never used again, so the list follows a renamed site, and can only narrow.
-- created_by is the token that made this one. It is empty for one made without a token.
ALTER TABLE tokens ADD site_ids bigint[], ADD created_by text NOT NULL DEFAULT '';
