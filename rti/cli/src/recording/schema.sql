-- A recording. docs/recordings.md describes it. Times have no declared type, so that integers and floats stay exact.
CREATE TABLE recording (
    federation TEXT NOT NULL,
    time_type TEXT NOT NULL,
    is_complete INTEGER NOT NULL
);
CREATE TABLE modules (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    xml TEXT NOT NULL
);
CREATE TABLE entries (
    id INTEGER PRIMARY KEY,
    act TEXT NOT NULL,
    federate TEXT NOT NULL,
    wall_microseconds INTEGER NOT NULL,
    federate_time NOT NULL,
    time,
    microstep INTEGER,
    class TEXT,
    object TEXT,
    tag BLOB NOT NULL,
    detail TEXT
);
CREATE TABLE entry_values (
    entry INTEGER NOT NULL REFERENCES entries,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    value BLOB NOT NULL,
    PRIMARY KEY (entry, position)
) WITHOUT ROWID;
