-- Format 1. docs/store-format.md describes every column.

CREATE TABLE payloads (
    id   INTEGER PRIMARY KEY,
    hash BLOB NOT NULL UNIQUE,
    size INTEGER NOT NULL,
    data BLOB NOT NULL
) STRICT;

CREATE TABLE entries (
    id          INTEGER PRIMARY KEY,
    kind        TEXT NOT NULL,
    recorded_at TEXT NOT NULL,
    source      TEXT NOT NULL,
    note        TEXT NOT NULL,
    undated     INTEGER NOT NULL,
    payload     INTEGER REFERENCES payloads,
    retracts    INTEGER UNIQUE REFERENCES entries,
    hash        BLOB NOT NULL
) STRICT;
CREATE INDEX entries_by_payload ON entries (payload);

CREATE TABLE blocks (
    id   INTEGER PRIMARY KEY,
    hash BLOB NOT NULL UNIQUE,
    data BLOB NOT NULL
) STRICT;

CREATE TABLE contents (
    id           INTEGER PRIMARY KEY,
    hash         BLOB NOT NULL UNIQUE,
    first_period TEXT NOT NULL,
    last_period  TEXT NOT NULL,
    blocks       TEXT NOT NULL
) STRICT;

CREATE TABLE releases (
    series  TEXT NOT NULL,
    vintage TEXT NOT NULL,
    entry   INTEGER NOT NULL REFERENCES entries,
    content INTEGER NOT NULL REFERENCES contents,
    PRIMARY KEY (series, vintage, entry)
) STRICT, WITHOUT ROWID;
CREATE INDEX releases_by_entry ON releases (entry);

CREATE TABLE fits (
    id          INTEGER PRIMARY KEY,
    key         BLOB NOT NULL,
    kind        TEXT NOT NULL,
    version     INTEGER NOT NULL,
    options     TEXT NOT NULL,
    program     TEXT NOT NULL,
    recorded_at TEXT NOT NULL,
    failure     TEXT,
    forecast    BLOB,
    details     BLOB,
    CHECK ((failure IS NULL) <> (forecast IS NULL))
) STRICT;
CREATE INDEX fits_by_key ON fits (key);

CREATE TABLE records (
    id          INTEGER PRIMARY KEY,
    study       TEXT NOT NULL,
    origin      TEXT NOT NULL,
    model       TEXT NOT NULL,
    basis       TEXT NOT NULL,
    head        INTEGER NOT NULL,
    recorded_at TEXT NOT NULL,
    fit_key     BLOB,
    failure     TEXT,
    CHECK (fit_key IS NOT NULL OR failure IS NOT NULL)
) STRICT;
CREATE INDEX records_by_origin ON records (study, origin);

-- Nothing is updated or deleted. INSERT OR REPLACE fires no delete trigger, so it has its own.

CREATE TRIGGER payloads_no_update BEFORE UPDATE ON payloads BEGIN SELECT RAISE(ABORT, 'payloads is append-only'); END;
CREATE TRIGGER payloads_no_delete BEFORE DELETE ON payloads BEGIN SELECT RAISE(ABORT, 'payloads is append-only'); END;
CREATE TRIGGER payloads_no_replace BEFORE INSERT ON payloads
WHEN EXISTS (SELECT 1 FROM payloads WHERE id = NEW.id OR hash = NEW.hash)
BEGIN SELECT RAISE(ABORT, 'payloads is append-only'); END;

CREATE TRIGGER entries_no_update BEFORE UPDATE ON entries BEGIN SELECT RAISE(ABORT, 'entries is append-only'); END;
CREATE TRIGGER entries_no_delete BEFORE DELETE ON entries BEGIN SELECT RAISE(ABORT, 'entries is append-only'); END;
CREATE TRIGGER entries_no_replace BEFORE INSERT ON entries
WHEN EXISTS (SELECT 1 FROM entries WHERE id = NEW.id OR retracts = NEW.retracts)
BEGIN SELECT RAISE(ABORT, 'entries is append-only'); END;

CREATE TRIGGER blocks_no_update BEFORE UPDATE ON blocks BEGIN SELECT RAISE(ABORT, 'blocks is append-only'); END;
CREATE TRIGGER blocks_no_delete BEFORE DELETE ON blocks BEGIN SELECT RAISE(ABORT, 'blocks is append-only'); END;
CREATE TRIGGER blocks_no_replace BEFORE INSERT ON blocks
WHEN EXISTS (SELECT 1 FROM blocks WHERE id = NEW.id OR hash = NEW.hash)
BEGIN SELECT RAISE(ABORT, 'blocks is append-only'); END;

CREATE TRIGGER contents_no_update BEFORE UPDATE ON contents BEGIN SELECT RAISE(ABORT, 'contents is append-only'); END;
CREATE TRIGGER contents_no_delete BEFORE DELETE ON contents BEGIN SELECT RAISE(ABORT, 'contents is append-only'); END;
CREATE TRIGGER contents_no_replace BEFORE INSERT ON contents
WHEN EXISTS (SELECT 1 FROM contents WHERE id = NEW.id OR hash = NEW.hash)
BEGIN SELECT RAISE(ABORT, 'contents is append-only'); END;

CREATE TRIGGER releases_no_update BEFORE UPDATE ON releases BEGIN SELECT RAISE(ABORT, 'releases is append-only'); END;
CREATE TRIGGER releases_no_delete BEFORE DELETE ON releases BEGIN SELECT RAISE(ABORT, 'releases is append-only'); END;
CREATE TRIGGER releases_no_replace BEFORE INSERT ON releases
WHEN EXISTS (SELECT 1 FROM releases WHERE series = NEW.series AND vintage = NEW.vintage AND entry = NEW.entry)
BEGIN SELECT RAISE(ABORT, 'releases is append-only'); END;

CREATE TRIGGER fits_no_update BEFORE UPDATE ON fits BEGIN SELECT RAISE(ABORT, 'fits is append-only'); END;
CREATE TRIGGER fits_no_delete BEFORE DELETE ON fits BEGIN SELECT RAISE(ABORT, 'fits is append-only'); END;
CREATE TRIGGER fits_no_replace BEFORE INSERT ON fits
WHEN EXISTS (SELECT 1 FROM fits WHERE id = NEW.id)
BEGIN SELECT RAISE(ABORT, 'fits is append-only'); END;

CREATE TRIGGER records_no_update BEFORE UPDATE ON records BEGIN SELECT RAISE(ABORT, 'records is append-only'); END;
CREATE TRIGGER records_no_delete BEFORE DELETE ON records BEGIN SELECT RAISE(ABORT, 'records is append-only'); END;
CREATE TRIGGER records_no_replace BEFORE INSERT ON records
WHEN EXISTS (SELECT 1 FROM records WHERE id = NEW.id)
BEGIN SELECT RAISE(ABORT, 'records is append-only'); END;
