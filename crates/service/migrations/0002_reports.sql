-- One row for each name ever saved. Writers lock it. `latest` only rises, so a version's number is
-- never used twice.
CREATE TABLE reports (
    name TEXT COLLATE BINARY PRIMARY KEY,
    latest BIGINT NOT NULL,
    deleted BIGINT NOT NULL
);

-- Rows are never changed. `heading` is the JSON that lists show, and `format` is the version of the
-- JSON in `document`.
CREATE TABLE report_versions (
    name TEXT COLLATE BINARY NOT NULL REFERENCES reports (name),
    version BIGINT NOT NULL,
    etag TEXT NOT NULL,
    saved_at TEXT NOT NULL,
    heading TEXT NOT NULL,
    format BIGINT NOT NULL,
    document TEXT NOT NULL,
    PRIMARY KEY (name, version)
);
