-- Format 2 adds the releases that are kept aside, large payloads in parts, and the record of runs.
-- docs/store-format.md describes every column.

CREATE TABLE asides (
    entry   INTEGER NOT NULL REFERENCES entries,
    series  TEXT NOT NULL,
    vintage TEXT NOT NULL,
    content INTEGER NOT NULL REFERENCES contents,
    PRIMARY KEY (entry, series, vintage)
) STRICT, WITHOUT ROWID;

CREATE TABLE parts (
    payload INTEGER NOT NULL REFERENCES payloads,
    part    INTEGER NOT NULL,
    data    BLOB NOT NULL,
    UNIQUE (payload, part)
) STRICT;

CREATE TABLE runs (
    id          INTEGER PRIMARY KEY,
    run         INTEGER NOT NULL,
    recorded_at TEXT NOT NULL,
    report      TEXT NOT NULL
) STRICT;
CREATE INDEX runs_by_run ON runs (run);

CREATE TRIGGER asides_no_update BEFORE UPDATE ON asides BEGIN SELECT RAISE(ABORT, 'asides is append-only'); END;
CREATE TRIGGER asides_no_delete BEFORE DELETE ON asides BEGIN SELECT RAISE(ABORT, 'asides is append-only'); END;
CREATE TRIGGER asides_no_replace BEFORE INSERT ON asides
WHEN EXISTS (SELECT 1 FROM asides WHERE entry = NEW.entry AND series = NEW.series AND vintage = NEW.vintage)
BEGIN SELECT RAISE(ABORT, 'asides is append-only'); END;

CREATE TRIGGER parts_no_update BEFORE UPDATE ON parts BEGIN SELECT RAISE(ABORT, 'parts is append-only'); END;
CREATE TRIGGER parts_no_delete BEFORE DELETE ON parts BEGIN SELECT RAISE(ABORT, 'parts is append-only'); END;
CREATE TRIGGER parts_no_replace BEFORE INSERT ON parts
WHEN EXISTS (SELECT 1 FROM parts WHERE rowid = NEW.rowid OR payload = NEW.payload AND part = NEW.part)
BEGIN SELECT RAISE(ABORT, 'parts is append-only'); END;

CREATE TRIGGER runs_no_update BEFORE UPDATE ON runs BEGIN SELECT RAISE(ABORT, 'runs is append-only'); END;
CREATE TRIGGER runs_no_delete BEFORE DELETE ON runs BEGIN SELECT RAISE(ABORT, 'runs is append-only'); END;
CREATE TRIGGER runs_no_replace BEFORE INSERT ON runs
WHEN EXISTS (SELECT 1 FROM runs WHERE id = NEW.id)
BEGIN SELECT RAISE(ABORT, 'runs is append-only'); END;
