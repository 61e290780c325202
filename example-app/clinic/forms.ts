import { Transform } from 'class-transformer'
import {
  ArrayMaxSize,
  IsEmail,
  IsNotEmpty,
  IsOptional,
  Max,
  MaxDate,
  MaxLength,
  Min,
  ValidateBy
} from 'class-validator'
import { Field, t } from 'fastify-web-mvc'
import { SPECIES, type Species } from './model.js'

// What the clinic takes in. The same classes are bound from a query, a form and JSON, and only their declared fields are.

export const MAX_PETS = 10

/** How far the earliest time zone is ahead of UTC. */
const EARLIEST_ZONE = 14 * 3600_000

const Trimmed = () => Transform(({ value }) => (typeof value === 'string' ? value.trim() : value))
const Filled = () => IsNotEmpty({ message: 'must not be empty' })
const AtMost = (length: number) =>
  MaxLength(length, { message: 'must have at most $constraint1 characters' })

/** A rule of our own: no control characters, and no half of a surrogate pair, which the database could not store. */
const OneLine = () =>
  ValidateBy({
    name: 'oneLine',
    validator: {
      validate: (text: string) => !/[\p{Cc}\p{Cs}]/u.test(text),
      defaultMessage: () => 'must be one line of text'
    }
  })

export class PetForm {
  /** That of a pet which the owner already has. Without it, the pet is a new one. */
  @Field({ type: t.integer, required: false })
  id?: number

  @Field()
  @Trimmed()
  @Filled()
  @AtMost(40)
  @OneLine()
  name!: string

  @Field(t.enum(SPECIES))
  species!: Species

  @Field(t.nullable(t.date()))
  @IsOptional()
  @MaxDate(() => new Date(Date.now() + EARLIEST_ZONE), { message: 'must not be in the future' })
  birthDate?: Date | null
}

export class OwnerForm {
  @Field()
  @Trimmed()
  @Filled()
  @AtMost(80)
  @OneLine()
  name!: string

  @Field()
  @Trimmed()
  @IsEmail({}, { message: 'must be an email address' })
  @OneLine()
  email!: string

  @Field()
  @Trimmed()
  @AtMost(80)
  @OneLine()
  city: string = ''

  /** A browser sends nothing for an unticked box, so the form has a `_reminders` marker that turns this off. */
  @Field()
  reminders: boolean = true

  @Field([PetForm])
  @ArrayMaxSize(MAX_PETS, { message: 'must be at most $constraint1' })
  pets: PetForm[] = []
}

export class OwnerSearch {
  /** Part of an owner's name or city, or of a pet's name. */
  @Field()
  @Trimmed()
  @AtMost(80)
  @OneLine()
  q: string = ''

  @Field(t.integer)
  @Min(1)
  @Max(1_000_000)
  page: number = 1

  @Field(t.integer)
  @Min(1)
  @Max(100)
  size: number = 10
}
