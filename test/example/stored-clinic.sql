-- A database as version 1 of the schema stored it. It stands for files that people already have, so it is never edited.
CREATE TABLE owners (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, email TEXT NOT NULL UNIQUE COLLATE NOCASE, city TEXT NOT NULL, reminders INTEGER NOT NULL) STRICT;
CREATE TABLE pets (id INTEGER PRIMARY KEY AUTOINCREMENT, owner_id INTEGER NOT NULL REFERENCES owners ON DELETE CASCADE, name TEXT NOT NULL, species TEXT NOT NULL, birth_date TEXT) STRICT;
CREATE INDEX pets_by_owner ON pets (owner_id);
INSERT INTO owners VALUES (7, 'Stored Owner é🐾', 'stored@example.com', 'Sampleton', 0);
INSERT INTO pets VALUES (3, 7, 'Rex', 'dog', '2020-05-17'), (4, 7, 'Tom', 'cat', NULL);
PRAGMA user_version = 1;
