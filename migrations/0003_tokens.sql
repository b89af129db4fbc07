-- +goose Up

-- Only the SHA-256 of a secret is kept. Secrets are long and random, so a slow hash would add nothing.
CREATE TABLE tokens (
    id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name         text NOT NULL,
    scope        text NOT NULL CHECK (scope IN ('read', 'write')),
    hash         bytea NOT NULL UNIQUE,
    created_at   timestamptz NOT NULL,
    last_used_at timestamptz,
    revoked_at   timestamptz
);
CREATE UNIQUE INDEX tokens_one_in_force ON tokens (name) WHERE revoked_at IS NULL;

-- A browser that signed in with a token. Its cookie holds a secret of its own, never the token.
CREATE TABLE sign_ins (
    hash       bytea PRIMARY KEY,
    token_id   bigint NOT NULL REFERENCES tokens,
    expires_at timestamptz NOT NULL
);
