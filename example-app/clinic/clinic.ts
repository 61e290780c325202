import { EventEmitter, on } from 'node:events'
import { ResponseStatus } from 'fastify-web-mvc'
import type { Database } from 'node-sqlite3-wasm'
import { inTransaction } from './database.js'
import type { OwnerForm, OwnerSearch, PetForm } from './forms.js'
import { Owner, type Change, type OwnerPage, type Pet } from './model.js'
import { Photo } from './photos.js'

/**
 * A valid form that does not fit what is stored. The API answers 409, and a page shows the problem
 * beside the field.
 */
@ResponseStatus(409)
export class ConflictError extends Error {
  constructor(
    readonly field: string,
    readonly problem: string
  ) {
    super(`${field} ${problem}`)
  }
}

const MATCHING_OWNERS = `FROM owners WHERE instr(fold(name), fold(:q)) OR instr(fold(city), fold(:q))
  OR id IN (SELECT owner_id FROM pets WHERE instr(fold(pets.name), fold(:q)))`

/** The owners, their pets and their photos. Each query takes its values as bound parameters. */
export class Clinic {
  readonly #events = new EventEmitter().setMaxListeners(0)

  constructor(private readonly database: Database) {}

  find(id: number): Owner | undefined {
    const row = this.database.get('SELECT * FROM owners WHERE id = ?', id)
    return row ? this.#toOwner(row) : undefined
  }

  search({ q, page, size }: OwnerSearch): OwnerPage {
    const total = Number(
      this.database.get(`SELECT count(*) AS total ${MATCHING_OWNERS}`, { ':q': q })?.total
    )
    const rows = this.database.all(
      `SELECT * ${MATCHING_OWNERS} ORDER BY fold(name), id LIMIT :size OFFSET :skipped`,
      { ':q': q, ':size': size, ':skipped': (page - 1) * size }
    )
    return {
      owners: rows.map((row) => this.#toOwner(row)),
      total,
      page,
      pages: Math.max(1, Math.ceil(total / size))
    }
  }

  create({ name, email, city, reminders, pets }: OwnerForm): Owner {
    const ownerId = inTransaction(this.database, () => {
      this.#checkEmail(email, null)
      const { lastInsertRowid } = this.database.run(
        'INSERT INTO owners (name, email, city, reminders) VALUES (?, ?, ?, ?)',
        [name, email, city, reminders]
      )
      this.#replacePets(Number(lastInsertRowid), pets)
      return Number(lastInsertRowid)
    })
    this.#announce({ kind: 'created', ownerId })
    return this.find(ownerId) as Owner
  }

  /** Replaces the owner. A pet that the form does not list by its id is removed. */
  update({ id }: Owner, { name, email, city, reminders, pets }: OwnerForm): Owner {
    inTransaction(this.database, () => {
      this.#checkEmail(email, id)
      this.database.run(
        'UPDATE owners SET name = ?, email = ?, city = ?, reminders = ? WHERE id = ?',
        [name, email, city, reminders, id]
      )
      this.#replacePets(id, pets)
    })
    this.#announce({ kind: 'updated', ownerId: id })
    return this.find(id) as Owner
  }

  delete({ id }: Owner): void {
    this.database.run('DELETE FROM owners WHERE id = ?', id)
    this.#announce({ kind: 'deleted', ownerId: id })
  }

  photoOf(pet: Pet): Photo | undefined {
    const row = this.database.get('SELECT media_type, content FROM photos WHERE pet_id = ?', pet.id)
    return row
      ? new Photo(row.media_type as string, Buffer.from(row.content as Uint8Array))
      : undefined
  }

  setPhoto(owner: Owner, pet: Pet, { mediaType, content }: Photo): void {
    this.database.run(
      'INSERT OR REPLACE INTO photos (pet_id, media_type, content) VALUES (?, ?, ?)',
      [pet.id, mediaType, content]
    )
    this.#announce({ kind: 'updated', ownerId: owner.id })
  }

  /** Every change from now on, until the signal aborts. */
  async *changes(signal: AbortSignal): AsyncGenerator<Change> {
    for await (const [change] of on(this.#events, 'change', { signal })) yield change
  }

  #announce(change: Change): void {
    this.#events.emit('change', change)
  }

  #checkEmail(email: string, ownId: number | null): void {
    const other = this.database.get('SELECT id FROM owners WHERE email = ? AND id IS NOT ?', [
      email,
      ownId
    ])
    if (other) throw new ConflictError('email', 'belongs to another owner')
  }

  #replacePets(ownerId: number, pets: PetForm[]): void {
    const unlisted = new Set(this.#petsOf(ownerId).map(({ id }) => id))
    for (const [index, { id, name, species, birthDate }] of pets.entries()) {
      const values = [name, species, birthDate?.toISOString().slice(0, 10) ?? null]
      if (id === undefined) {
        this.database.run(
          'INSERT INTO pets (name, species, birth_date, owner_id) VALUES (?, ?, ?, ?)',
          [...values, ownerId]
        )
      } else if (unlisted.delete(id)) {
        this.database.run('UPDATE pets SET name = ?, species = ?, birth_date = ? WHERE id = ?', [
          ...values,
          id
        ])
      } else {
        throw new ConflictError(
          `pets[${index}].id`,
          "is not one of this owner's pets, or is listed twice"
        )
      }
    }
    for (const id of unlisted) this.database.run('DELETE FROM pets WHERE id = ?', id)
  }

  #petsOf(ownerId: number): Pet[] {
    const rows = this.database.all(
      `SELECT id, name, species, birth_date AS birthDate, id IN (SELECT pet_id FROM photos) AS hasPhoto
      FROM pets WHERE owner_id = ? ORDER BY id`,
      ownerId
    )
    return rows.map((row) => ({ ...row, hasPhoto: row.hasPhoto === 1 }) as Pet)
  }

  #toOwner(row: Record<string, unknown>): Owner {
    return Object.assign(new Owner(), row, {
      reminders: row.reminders === 1,
      pets: this.#petsOf(row.id as number)
    })
  }
}
