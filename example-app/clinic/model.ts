import { createHash } from 'node:crypto'
import { Field, t } from 'fastify-web-mvc'

export const SPECIES = ['bird', 'cat', 'dog', 'rabbit', 'other'] as const
export type Species = (typeof SPECIES)[number]

// What the clinic gives out. Nothing is bound to these classes: their @Field lines describe them to OpenAPI.

export class Pet {
  @Field(t.integer) id!: number
  @Field() name!: string
  @Field(t.enum(SPECIES)) species!: Species
  /** A day, such as 2020-05-17. */
  @Field(t.nullable(String)) birthDate!: string | null
  @Field() hasPhoto!: boolean
}

export class Owner {
  @Field(t.integer) id!: number
  @Field() name!: string
  @Field() email!: string
  @Field() city!: string
  @Field() reminders!: boolean
  @Field([Pet]) pets!: Pet[]

  /** Changes whenever the owner does: the API's ETag, and the form's guard against overwriting a newer edit. */
  get revision(): string {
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
  ownerId: number
}
