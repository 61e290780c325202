import { BindingResult, Field, RequestPart, route } from 'fastify-web-mvc'
import tap from 'tap'
import { got, make, post, probe } from './probe.js'

class Pet {
  @Field() name!: string
}

const pets = (...names: string[]) => names.map((name) => make(Pet, { name }))

/** Parts named `p`, each its content with any further header text. */
function sending(url: string, ...parts: (readonly [content: string, headers?: string])[]) {
  const body = parts
    .map(
      ([content, headers = '']) =>
        `--b\r\nContent-Disposition: form-data; name="p"${headers}\r\n\r\n${content}\r\n`
    )
    .join('')
  return post(url, `${body}--b--\r\n`, 'multipart/form-data; boundary=b')
}

const typed = (type: string) => `\r\nContent-Type: ${type}`

await tap.test('several parts of one name are a list', async (test) => {
  const { args, error } = await probe(
    test,
    {
      messageConverters: [
        {
          mediaTypes: ['text/csv'],
          read: (body) =>
            body
              .toString()
              .split(',')
              .map((name) => (name ? { name } : {}))
        }
      ],
      routes: [
        route.post('/pets', [RequestPart('p', [Pet])], got),
        route.post('/numbers', [RequestPart('p', [Number])], got)
      ]
    },
    { server: { bodyLimit: 1000 } }
  )
  test.strictSame(
    await args(sending('/pets', ['{"name":"a"}'], ['{"name":"b"}', typed('application/json')])),
    [pets('a', 'b')]
  )
  test.strictSame(await args(sending('/pets', ['[{"name":"a"},{"name":"b"}]'])), [pets('a', 'b')])
  test.strictSame(
    [await args(sending('/numbers', ['1'], ['2'])), await args(sending('/numbers', ['[1,2]']))],
    [[[1, 2]], [[1, 2]]]
  )

  test.strictSame(
    await args(sending('/pets', ['a,b', typed('text/csv')], ['c', typed('text/csv')])),
    [pets('a', 'b', 'c')],
    'none that a converter reads is lost'
  )
  test.equal(
    (await error(sending('/pets', ['a', typed('text/csv')], ['b,', typed('text/csv')]))).code,
    'FST_MVC_BIND'
  )
  test.equal((await error(sending('/pets', ['<pet/>', typed('text/xml')]))).statusCode, 415)

  const large = [
    JSON.stringify({ name: 'a'.repeat(600) }),
    `; filename="pet.json"${typed('application/json')}`
  ] as const
  test.strictSame(await args(sending('/pets', large)), [pets('a'.repeat(600))])
  test.match(
    await error(sending('/pets', large, large)),
    { statusCode: 413, message: /bodyLimit/ },
    "together they are held to the body's limit"
  )
})

await tap.test('an absent part takes its default, with no errors', async (test) => {
  const { args } = await probe(test, {
    routes: [
      route.post(
        '/',
        [RequestPart('size', { type: Number, defaultValue: '5' }), BindingResult],
        (size, errors) => got(size, errors.hasErrors())
      )
    ]
  })
  test.strictSame(await args(sending('/', ['other'])), [5, false])
})

await tap.test(
  'a large number in a JSON part is refused only if it has lost digits',
  async (test) => {
    class Amount {
      @Field() value!: number
    }
    const { args, error } = await probe(test, {
      routes: [route.post('/', [RequestPart('p', Amount)], got)]
    })
    test.strictSame(await args(sending('/', ['{"value":1e20}'])), [make(Amount, { value: 1e20 })])
    test.match((await error(sending('/', [`{"value":${'1'.repeat(25)}}`]))).message, /loses digits/)
  }
)
