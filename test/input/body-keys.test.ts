import { MinLength } from 'class-validator'
import { BindingResult, Field, RequestBody, t } from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { form, FORM_TYPE, json, JSON_TYPE, jsonText, probesOf, query, refused } from './probe.js'

class Shelf {
  constructor(readonly code: string) {}
}
class Book {
  @Field() @MinLength(2) title!: string
}

const probes = await probesOf(
  tap,
  {
    book: [RequestBody('book', Book)],
    books: [RequestBody('books', [Book])],
    two: [RequestBody('title', String), RequestBody('copies', t.integer)],
    optional: [RequestBody({ name: 'book', type: Book, required: false })],
    nullable: [RequestBody('copies', t.nullable(Number))],
    inherited: [RequestBody({ name: 'toString', type: String, required: false })],
    shelf: [RequestBody('shelf', Shelf)],
    schema: [RequestBody('book', z.object({ title: z.string() }))],
    defaulted: [RequestBody('copies', z.number().default(1))],
    withResult: [RequestBody('book', Book), BindingResult],
    withWhole: [RequestBody('title', String), RequestBody(t.unknown)],
    either: {
      parameters: [RequestBody('book', Book), RequestBody('copies', t.integer)],
      consumes: [JSON_TYPE, FORM_TYPE]
    }
  },
  { converters: [{ to: Shelf, convert: (code: string) => Promise.resolve(new Shelf(code)) }] }
)

await tap.test('a parameter takes one key of the body', async (test) => {
  const book = { title: 'Emma' }
  await probes.book.gives(test, json({ book, title: 'other' }), book)
  test.type(probes.book.args[0], Book)
  await probes.books.gives(test, json({ books: [book] }), [book])
  await probes.two.gives(test, json({ title: '', copies: 0 }), ['', 0])
  await probes.shelf.gives(test, json({ shelf: 'A1' }), { code: 'A1' })
  await probes.schema.gives(test, json({ book }), book)
  await probes.withWhole.gives(test, json(book), ['Emma', book])
})

await tap.test('errors give the whole path', async (test) => {
  await probes.book.gives(test, json({ book: { title: 'E' } }), refused('book.title:minLength'))
  await probes.book.gives(test, json({ book: 3 }), refused('book:typeMismatch'))
  await probes.books.gives(
    test,
    json({ books: [{ title: 'Emma' }, {}] }),
    refused('books[1].title:required')
  )
  test.match(await probes.schema.outcome(json({ book: {} })), { errors: [/^book\.title:/] })
  await probes.withResult.send(json({ book: {} }))
  test.match((probes.withResult.args[1] as BindingResult).fieldErrors, [{ field: 'book.title' }])
})

await tap.test('every bad key is reported', async (test) => {
  await probes.two.gives(
    test,
    json({ copies: 'x' }),
    refused('title:required', 'copies:typeMismatch')
  )
})

await tap.test('a key that is absent is missing, unless it is optional', async (test) => {
  await probes.book.gives(test, json({ title: 'Emma' }), refused('book:required'))
  await probes.book.gives(test, query(''), refused('book:required'))
  await probes.optional.gives(test, json({}), undefined)
  await probes.optional.gives(test, query(''), undefined)
  await probes.inherited.gives(test, json({}), undefined)
  await probes.defaulted.gives(test, json({}), 1)
  await probes.nullable.gives(test, json({ copies: null }), null)
  test.match(await probes.book.outcome(json({ book: null })), { status: 400, errors: [/^book:/] })
})

await tap.test('a body that is no object is refused, even for an optional key', async (test) => {
  for (const text of ['[{"book":{"title":"Emma"}}]', '"book"', '3']) {
    test.match(await probes.optional.outcome(jsonText(text)), { status: 400 }, text)
  }
})

await tap.test('the key may come from a form that the mapping consumes', async (test) => {
  await probes.either.gives(test, form('book[title]=Emma&copies=2'), [{ title: 'Emma' }, 2])
  await probes.either.gives(test, form('book.title=E&copies=2'), refused('book.title:minLength'))
  await probes.either.gives(test, form('book.title=Emma'), refused('copies:required'))
})
