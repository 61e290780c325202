/**
 * An optional mark that leaves plain values assignable. Its key holds the whole rule, so rules add
 * up in an intersection, and a value under one rule can be assigned to a type with another.
 */
type Constraint<Rule extends string> = { readonly [Key in `fastify-web-mvc:${Rule}`]?: never }

/**
 * A whole number in the safe range.
 * @example show(@PathVariable() id: Int)
 */
export type Int = number & Constraint<'int'>

/**
 * A calendar day: a Date at midnight UTC, which is read and written as `2024-02-29`.
 * @example interface Visit { day: Day }
 */
export type Day = Date & Constraint<'day'>

/**
 * A number or bigint that is at least `Bound`.
 * @example list(@RequestParam() page: Int & Min<1> = 1)
 */
export type Min<Bound extends number | bigint> = Constraint<`min:${Bound}`>

/**
 * A number or bigint that is at most `Bound`.
 * @example type Percent = number & Min<0> & Max<100>
 */
export type Max<Bound extends number | bigint> = Constraint<`max:${Bound}`>

/**
 * Text of at least `Length` characters.
 * @example interface Owner { name: string & MinLength<1> }
 */
export type MinLength<Length extends number> = Constraint<`minLength:${Length}`>

/**
 * Text of at most `Length` characters.
 * @example interface Owner { name: string & MaxLength<80> }
 */
export type MaxLength<Length extends number> = Constraint<`maxLength:${Length}`>

/**
 * Text in which a regular expression finds a match. Write `^` and `$` to match all of it.
 * @example type Zip = string & Pattern<'^\\d{5}$'>
 */
export type Pattern<Source extends string> = Constraint<`pattern:${Source}`>

/**
 * Text in a well-known format.
 * @example interface Owner { mail: string & Format<'email'> }
 */
export type Format<Name extends 'email' | 'uuid' | 'uri'> = Constraint<`format:${Name}`>

/**
 * A list or Set of at least `Count` items.
 * @example interface Order { lines: Line[] & MinItems<1> }
 */
export type MinItems<Count extends number> = Constraint<`minItems:${Count}`>

/**
 * A list or Set of at most `Count` items.
 * @example find(@RequestParam() tags: string[] & MaxItems<10>)
 */
export type MaxItems<Count extends number> = Constraint<`maxItems:${Count}`>
