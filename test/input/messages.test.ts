import { ArrayMaxSize, IsIn, Length, Matches, Max, Min, MinLength } from 'class-validator'
import {
  BindingResult,
  Field,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  t,
  type FieldError,
  type MvcOptions
} from 'fastify-web-mvc'
import i18next from 'i18next'
import tap from 'tap'
import { z } from 'zod'
import {
  both,
  form,
  headers,
  json,
  multipart,
  probesOf,
  query,
  type Probe,
  type Sent
} from './probe.js'

class Player {
  @Field() @MinLength(3) name!: string
}
class Team {
  @Field({ required: false }) @Min(1) @Max(9) rank: number = 1
  @Length(2, 4) code: string = 'ab'
  @Matches(/^#/) colour: string = '#fff'
  @IsIn(['a', 'b']) league: string = 'a'
  @Field([Player]) @ArrayMaxSize(1) players: Player[] = []
  @Field(t.enum(['home', 'away'])) side: string = 'home'
}

const ROUTES = {
  team: [RequestBody(Team), BindingResult],
  formResult: [Player, BindingResult],
  body: [RequestBody(Player)],
  form: [Player],
  key: [RequestBody('player', Player)],
  part: [RequestPart('player', Player)],
  named: [RequestParam('page', Number), RequestHeader('x-size', Number)],
  schema: [RequestBody(z.object({ name: z.string().min(3) }))],
  locale: [Intl.Locale]
}

async function fieldErrorsOf(probe: Probe, sent: Sent): Promise<readonly FieldError[]> {
  await probe.send(sent)
  return (probe.args[1] as BindingResult).fieldErrors
}

async function messagesOf(probe: Probe, sent: Sent): Promise<string[]> {
  const { errors } = (await probe.send(sent)).json<{ errors: { message: string }[] }>()
  return errors.map(({ message }) => message)
}

const speaking = (language: string, sent: Sent): Sent =>
  both(headers({ 'accept-language': language }), sent)

await tap.test('a field error has the details that its words are made from', async (test) => {
  const probes = await probesOf(test, ROUTES)
  const cases: [object, string, object][] = [
    [{ rank: 0 }, 'min', { min: 1 }],
    [{ rank: 10 }, 'max', { max: 9 }],
    [{ code: 'a' }, 'isLength', { min: 2, max: 4 }],
    [{ league: 'c' }, 'isIn', { values: ['a', 'b'] }],
    [{ players: [{ name: 'a' }] }, 'minLength', { min: 3 }],
    [{ players: [{ name: 'abc' }, { name: 'abc' }] }, 'arrayMaxSize', { max: 1 }],
    [{ players: [{}] }, 'required', { expected: 'string' }],
    [{ rank: 'x' }, 'typeMismatch', { expected: 'number' }],
    [{ side: 'x' }, 'typeMismatch', { expected: 'literal', values: ['home', 'away'] }]
  ]
  for (const [sent, code, params] of cases) {
    const errors = await fieldErrorsOf(probes.team, json(sent))
    test.strictSame(
      errors.map((error) => [error.code, error.params]),
      [[code, params]],
      JSON.stringify(sent)
    )
  }
  const [error] = await fieldErrorsOf(probes.team, json({ colour: 'red' }))
  test.match(String(error?.params.pattern), '^#')
})

await tap.test("changing one error's params changes no later request's", async (test) => {
  const probes = await probesOf(test, ROUTES)
  for (const sent of [json({ league: 'c' }), json({ side: 'c' })]) {
    const [first] = await fieldErrorsOf(probes.team, sent)
    first!.params.values = []
    const [second] = await fieldErrorsOf(probes.team, sent)
    test.equal((second!.params.values as string[]).length, 2)
  }
})

await tap.test('the option messages words the errors of every source', async (test) => {
  const messages: MvcOptions['messages'] = ({ field, code }, { language }) =>
    `${language} ${field} ${code}`
  const probes = await probesOf(test, ROUTES, { messages })
  const cases: [Probe, Sent, string[]][] = [
    [probes.body, json({ name: 'a' }), ['de name minLength']],
    [probes.body, json([]), ['de  typeMismatch']],
    [probes.body, query(''), ['de  required']],
    [probes.form, form(''), ['de name required']],
    [probes.key, json({ player: {} }), ['de player.name required']],
    [probes.key, json({}), ['de player required']],
    [probes.part, multipart({ name: 'other', value: '' }), ['de player required']],
    [probes.named, query('page=x'), ['de page typeMismatch', 'de x-size required']],
    [probes.schema, json({ name: 'a' }), ['de name too_small']]
  ]
  for (const [probe, sent, expected] of cases) {
    test.strictSame(
      await messagesOf(probe, speaking('fr;q=0.5, de-AT', sent)),
      expected,
      sent.label
    )
  }
  const inPart = speaking('de', multipart({ name: 'player', value: '{}' }))
  test.match(await messagesOf(probes.part, inPart), [/^de .*name required$/])
  const [error] = await fieldErrorsOf(probes.formResult, speaking('fr', form('name=a')))
  test.equal(error?.message, 'fr name minLength')
})

await tap.test('i18next gives the words, and undefined keeps the built-in ones', async (test) => {
  const words = i18next.createInstance()
  await words.init({
    fallbackLng: false,
    resources: { de: { translation: { minLength: 'mindestens {{min}} Zeichen' } } }
  })
  const probes = await probesOf(test, ROUTES, {
    messages: ({ code, params }, { language: lng }) =>
      words.exists(code, { lng }) ? words.t(code, { lng, replace: params }) : undefined
  })
  const short = json({ name: 'a' })
  const [german, english] = await Promise.all(
    ['de', 'en'].map((language) => messagesOf(probes.body, speaking(language, short)))
  )
  test.strictSame(german, ['mindestens 3 Zeichen'])
  test.strictSame(english, ['name must be longer than or equal to 3 characters'])
  test.match(await messagesOf(probes.body, speaking('de', json({}))), [/is required/])
})

await tap.test('the option locale replaces Accept-Language', async (test) => {
  const probes = await probesOf(test, ROUTES, {
    messages: (_error, locale) => locale.toString(),
    locale: (request) => (request.query as { lang?: string }).lang
  })
  for (const [search, expected] of [
    ['lang=pt-BR', 'pt-BR'],
    ['', 'de'],
    ['lang=!', 'de'],
    ['lang=it&lang=es', 'de']
  ] as const) {
    const sent = speaking('de', query(search))
    test.strictSame(await messagesOf(probes.body, both(sent, json({}))), [expected], search)
    await probes.locale.send(sent)
    test.equal(String(probes.locale.args[0]), expected)
  }
})

await tap.test('a request without errors calls neither option', async (test) => {
  let calls = 0
  const count = () => void calls++
  const probes = await probesOf(test, ROUTES, { messages: count, locale: count })
  await probes.body.gives(test, json({ name: 'abc' }), { name: 'abc' })
  test.strictSame(await fieldErrorsOf(probes.formResult, form('name=abc')), [])
  test.equal(calls, 0)
})

await tap.test('a throw in messages is a 500 that does not show it', async (test) => {
  const probes = await probesOf(test, ROUTES, {
    messages: () => {
      throw new Error('no catalogue')
    }
  })
  const response = await probes.body.send(json({}))
  test.equal(response.statusCode, 500)
  test.notMatch(response.body, 'catalogue')
})
