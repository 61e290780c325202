import sqlite, { type Database } from 'node-sqlite3-wasm'

/** A database's `user_version` counts the steps that it has had. Add steps, and never edit one. */
export const MIGRATIONS = [
  `CREATE TABLE owners (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     name TEXT NOT NULL,
     email TEXT NOT NULL UNIQUE COLLATE NOCASE,
     city TEXT NOT NULL,
     reminders INTEGER NOT NULL
   ) STRICT;
   CREATE TABLE pets (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     owner_id INTEGER NOT NULL REFERENCES owners ON DELETE CASCADE,
     name TEXT NOT NULL,
     species TEXT NOT NULL,
     birth_date TEXT
   ) STRICT;
   CREATE INDEX pets_by_owner ON pets (owner_id)`,

  `CREATE TABLE photos (
     pet_id INTEGER PRIMARY KEY REFERENCES pets ON DELETE CASCADE,
     media_type TEXT NOT NULL,
     content BLOB NOT NULL
   ) STRICT`
]

/** Keeps all of the work or, if it throws, none. The work must be synchronous. */
export function inTransaction<T>(database: Database, work: () => T): T {
  database.exec('BEGIN')
  try {
    const result = work()
    database.exec('COMMIT')
    return result
  } finally {
    if (database.inTransaction) database.exec('ROLLBACK')
  }
}

/** Opens or creates a database, and brings its schema up to date. */
export function openDatabase(file = ':memory:'): { database: Database; isNew: boolean } {
  const database = new sqlite.Database(file)
  try {
    const version = Number(database.get('PRAGMA user_version')?.user_version)
    if (version > MIGRATIONS.length) {
      throw new Error(
        `its schema has version ${version}, and this app knows only ${MIGRATIONS.length}`
      )
    }
    for (const [index, step] of MIGRATIONS.entries()) {
      if (index >= version) {
        inTransaction(database, () => database.exec(`${step}; PRAGMA user_version = ${index + 1}`))
      }
    }
    // SQLite's own lower() and LIKE know only ASCII letters.
    database.function('fold', (text) => String(text).toLowerCase(), { deterministic: true })
    return { database, isNew: version === 0 }
  } catch (cause) {
    database.close()
    throw new Error(`cannot use the database ${file}: ${(cause as Error).message}`, { cause })
  }
}
