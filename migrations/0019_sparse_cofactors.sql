-- +goose Up

-- An epoch has either tiles or one row of epoch_sparse. docs/architecture.md describes its bytes.
ALTER TABLE epochs ADD sparse boolean NOT NULL DEFAULT false;

CREATE TABLE epoch_sparse (
    epoch_id  bigint PRIMARY KEY REFERENCES epochs,
    -- All but the normal matrix's values, compressed by DEFLATE.
    structure bytea NOT NULL,
    -- Those values, which would not compress.
    normals   bytea NOT NULL
);
ALTER TABLE epoch_sparse ALTER structure SET STORAGE EXTERNAL, ALTER normals SET STORAGE EXTERNAL;
