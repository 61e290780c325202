-- A dump of a database that release 0.1 of the app wrote, at version 2 of the schema. Its answers
-- are in stored-clinic-2.json. Both stand for files that people already have, so never edit them.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE owners (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     name TEXT NOT NULL,
     email TEXT NOT NULL UNIQUE COLLATE NOCASE,
     city TEXT NOT NULL,
     reminders INTEGER NOT NULL
   ) STRICT;
INSERT INTO owners VALUES(1,'Sample Owner 01','sample01@example.com','Exampleville',1);
INSERT INTO owners VALUES(25,'Stored "Owner" é🐾','zoë@bücher.example','',0);
INSERT INTO owners VALUES(26,'No Pets','none@example.com','Sampleton',1);
CREATE TABLE pets (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     owner_id INTEGER NOT NULL REFERENCES owners ON DELETE CASCADE,
     name TEXT NOT NULL,
     species TEXT NOT NULL,
     birth_date TEXT
   ) STRICT;
INSERT INTO pets VALUES(1,1,'Pepper','cat','2016-02-01');
INSERT INTO pets VALUES(2,1,'Waffle','dog','2017-02-01');
INSERT INTO pets VALUES(37,25,'O''Malley','cat','2020-02-29');
INSERT INTO pets VALUES(38,25,'Tom','other',NULL);
CREATE TABLE photos (
     pet_id INTEGER PRIMARY KEY REFERENCES pets ON DELETE CASCADE,
     media_type TEXT NOT NULL,
     content BLOB NOT NULL
   ) STRICT;
INSERT INTO photos VALUES(37,'image/png',X'89504e470d0a1a0a0000000d4948445200000002000000020802000000fdd49a730000001649444154789c6360605850cfb08081a17e417dfd020018fa047de4d3f4980000000049454e44ae426082');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('owners',27);
INSERT INTO sqlite_sequence VALUES('pets',39);
CREATE INDEX pets_by_owner ON pets (owner_id);
COMMIT;
PRAGMA user_version = 2;
