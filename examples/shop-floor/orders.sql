-- This makes orders.db.
PRAGMA page_size = 512;

CREATE TABLE orders (
    id           INTEGER PRIMARY KEY,
    product      TEXT NOT NULL,
    quantity     INTEGER NOT NULL,
    release_time REAL,
    customer     TEXT,
    finished_at  TEXT
);

CREATE TABLE materials (
    product  TEXT NOT NULL,
    part     TEXT NOT NULL,
    quantity INTEGER NOT NULL
);

INSERT INTO materials VALUES ('pump', 'casing', 1), ('pump', 'shaft', 2), ('valve', 'block', 1), ('valve', 'stem', 2);

INSERT INTO orders (id, product, quantity, release_time, customer) VALUES
    (1001, 'pump', 2, 0, 'waterworks'),
    (1002, 'valve', 1, 0, 'brewery'),
    (1003, 'pump', 1, 15, 'shipyard'),
    (1004, 'valve', 2, 20, 'waterworks');
