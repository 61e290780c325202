import { createHash } from 'node:crypto'
import type { Int } from 'fastify-web-mvc'

// What the clinic gives out. A handler that returns one of these types sends only its fields.

export const SPECIES = ['bird', 'cat', 'dog', 'rabbit', 'other'] as const
export type Species = (typeof SPECIES)[number]

export interface Pet {
  id: Int
  name: string
  species: Species
  /** A day, such as 2020-05-17. */
  birthDate: string | null
  hasPhoto: boolean
}

// This one is a class, so that a converter can name it.
export class Owner {
  id!: Int
  name!: string
  email!: string
  city!: string
  reminders!: boolean
  pets!: Pet[]

  /** Changes whenever the owner does. It is the API's ETag, and guards the form's edits. */
  revision(): string {
    return createHash('sha256').update(JSON.stringify(this)).digest('base64url')
  }
}

export interface OwnerPage {
  owners: Owner[]
  /** The number of matches on all pages. */
  total: number
  page: number
  pages: number
}

export interface Change {
  kind: 'created' | 'updated' | 'deleted'
  ownerId: Int
}
