import { Transform } from 'class-transformer'
import { ArrayMaxSize, IsEmail, IsNotEmpty, ValidateBy } from 'class-validator'
import { Field, type Day, type Int, type Max, type MaxLength, type Min } from 'fastify-web-mvc'
import type { Owner, Species } from './model.js'

// What the clinic takes in, from a query, a form or JSON. These are classes, since they have
// defaults, and rules that no type can state. Only a field that has a decorator is bound.

export const MAX_PETS = 10

/** How far the earliest time zone is ahead of UTC. */
const EARLIEST_ZONE = 14 * 3600_000

const Trimmed = () => Transform(({ value }) => (typeof value === 'string' ? value.trim() : value))
const Filled = () => IsNotEmpty({ message: 'must not be empty' })

/** No control characters, and no half of a surrogate pair, which the database could not store. */
const OneLine = () =>
  ValidateBy({
    name: 'oneLine',
    validator: {
      validate: (text: string) => !/[\p{Cc}\p{Cs}]/u.test(text),
      defaultMessage: () => 'must be one line of text'
    }
  })

/** A day that has begun somewhere, or no day at all. */
const NotInFuture = () =>
  ValidateBy({
    name: 'maxDate',
    validator: {
      validate: (day?: Day | null) => !day || day.getTime() <= Date.now() + EARLIEST_ZONE,
      defaultMessage: () => 'must not be in the future'
    }
  })

export class PetForm {
  /** That of a pet which the owner already has. Without it, the pet is a new one. */
  @Field()
  id?: Int

  @Trimmed()
  @Filled()
  @OneLine()
  name!: string & MaxLength<40>

  @Field()
  species!: Species

  @NotInFuture()
  birthDate?: Day | null
}

export class OwnerForm {
  @Trimmed()
  @Filled()
  @OneLine()
  name!: string & MaxLength<80>

  // Unlike Format<'email'>, this rule takes international addresses.
  @Trimmed()
  @IsEmail({}, { message: 'must be an email address' })
  @OneLine()
  email!: string

  @Trimmed()
  @OneLine()
  city: string & MaxLength<80> = ''

  // A browser sends nothing for an unticked box, so the form's `_reminders` marker turns this off.
  @Field()
  reminders = true

  @ArrayMaxSize(MAX_PETS, { message: 'must be at most $constraint1' })
  pets: PetForm[] = []

  /** The form for editing a stored owner. */
  static of({ name, email, city, reminders, pets }: Owner): OwnerForm {
    const petForms = pets.map(({ id, name, species, birthDate }) =>
      Object.assign(new PetForm(), {
        id,
        name,
        species,
        birthDate: birthDate && new Date(birthDate)
      })
    )
    return Object.assign(new OwnerForm(), { name, email, city, reminders, pets: petForms })
  }
}

export class OwnerSearch {
  /** Part of an owner's name or city, or of a pet's name. */
  @Trimmed()
  @OneLine()
  q: string & MaxLength<80> = ''

  @Field()
  page: Int & Min<1> & Max<1_000_000> = 1

  @Field()
  size: Int & Min<1> & Max<100> = 10
}
